#include "state/spirv/reflection.h"

#include <fmt/core.h>

#include <spirv/unified1/GLSL.std.450.h>
#include <algorithm>
#include <array>
#include <set>

#include <utility>
#include "state/spirv/values.h"

namespace reprise::state {
namespace {

using spirv::Id;
using spirv::Instruction;
using Action = DescriptorUse::Action;

VkShaderStageFlagBits stage_of(uint32_t execution_model) {
  switch (execution_model) {
    case spv::ExecutionModelVertex: return VK_SHADER_STAGE_VERTEX_BIT;
    case spv::ExecutionModelTessellationControl: return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
    case spv::ExecutionModelTessellationEvaluation: return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
    case spv::ExecutionModelGeometry: return VK_SHADER_STAGE_GEOMETRY_BIT;
    case spv::ExecutionModelFragment: return VK_SHADER_STAGE_FRAGMENT_BIT;
    case spv::ExecutionModelGLCompute: return VK_SHADER_STAGE_COMPUTE_BIT;
    case spv::ExecutionModelTaskNV:
    case spv::ExecutionModelTaskEXT: return VK_SHADER_STAGE_TASK_BIT_EXT;
    case spv::ExecutionModelMeshNV:
    case spv::ExecutionModelMeshEXT: return VK_SHADER_STAGE_MESH_BIT_EXT;
    default: return {};
  }
}

bool samples_image(spv::Op op) {
  return (op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageDrefGather) ||
         (op >= spv::OpImageSparseSampleImplicitLod && op <= spv::OpImageSparseDrefGather);
}

bool ends_invocation_or_function(spv::Op op) {
  return op == spv::OpReturn || op == spv::OpReturnValue || op == spv::OpKill || op == spv::OpTerminateInvocation;
}

// Of the instructions of extensions that have no result.
bool touches_no_memory(spv::Op op) {
  constexpr spv::Op kHarmless[] = {spv::OpTerminateInvocation,
                                   spv::OpDemoteToHelperInvocation,
                                   spv::OpBeginInvocationInterlockEXT,
                                   spv::OpEndInvocationInterlockEXT,
                                   spv::OpEmitMeshTasksEXT,
                                   spv::OpSetMeshOutputsEXT,
                                   spv::OpWritePackedPrimitiveIndices4x8NV,
                                   spv::OpAssumeTrueKHR};
  return std::ranges::count(kHarmless, op) != 0;
}

// One load, store or use of an image, on its way back to the variables that it may be of.
struct Trace {
  auto operator<=>(const Trace&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14

  Trace from(Id source, std::span<const Id> outer_indices = {}) const {
    Trace next = *this;
    next.id = source;
    const size_t added = std::min(outer_indices.size(), indices.size());
    std::shift_right(next.indices.begin(), next.indices.end(), static_cast<ptrdiff_t>(added));
    std::copy_n(outer_indices.begin(), added, next.indices.begin());
    return next;
  }

  Trace from_anywhere_in(Id source) const { return {source, action, true, is_in_branch, pixels}; }

  Id id;
  Action action;
  bool is_scattered = false;
  bool is_in_branch = false;
  Pixels pixels = Pixels::kUnknown;
  std::array<Id, 6> indices{};  // outermost first, and then 0; deeper ones would only narrow the range
};

// A bit for each that a variable of a shader's interface takes.
uint64_t locations_of(const spirv::Module& module, Id variable) {
  if (module.decoration(variable, spv::DecorationBuiltIn)) return 0;
  const std::optional<uint32_t> first = module.decoration(variable, spv::DecorationLocation);
  const uint32_t count = module.locations_of(module.type_of(variable)[2]);
  return !first || *first + uint64_t{count} >= 64 ? ~uint64_t{0} : ((uint64_t{1} << count) - 1) << *first;
}

class EntryReader {
 public:
  EntryReader(const spirv::Module& module, const std::vector<bool>& from_atomics, EntryPoint& entry)
      : module_(module), from_atomics_(from_atomics), entry_(entry) {}

  void read(Id function);

 private:
  void find_functions(Id first);
  template <class Visit>
  void for_each_instruction_of(Id function, Visit visit) const;
  void read_instruction(const Instruction& instruction);
  void read_extended(const Instruction& instruction);
  void read_unknown(const Instruction& instruction);
  bool holds_handles(Id type, int depth = 0) const;
  bool is_from_atomic(Id id) const { return id < from_atomics_.size() && from_atomics_[id]; }

  void add_access(Id pointer, Action action);
  void add_texel_access(const Instruction& instruction, size_t image, Action action, size_t mask);
  void follow(const Trace& first);
  void step(const Trace& trace);
  void branch_to(Trace trace);
  void arrive(const Instruction& variable, const Trace& trace);
  void add_use(const Instruction& variable, const Trace& trace);

  const spirv::Module& module_;
  const std::vector<bool>& from_atomics_;
  EntryPoint& entry_;

  std::map<Id, bool> functions_;  // those that it calls, and whether only in branches
  bool is_in_branch_ = false;     // of the instruction being read
  std::vector<Trace> left_;
  std::set<Trace> branches_;
  std::map<std::tuple<uint32_t, uint32_t, uint32_t, Action, bool>, size_t> places_;  // in the entry's `descriptors`
};

void EntryReader::read(Id function) {
  find_functions(function);
  for (const auto& [id, is_only_in_branches] : functions_) {
    for_each_instruction_of(id, [&, is_called_in_branch = is_only_in_branches](const Instruction& each, bool is_inner) {
      is_in_branch_ = is_called_in_branch || is_inner;
      read_instruction(each);
    });
  }
}

// Calls `visit(instruction, is_in_branch)`. Compilers put a merge block after the construct that it ends.
template <class Visit>
void EntryReader::for_each_instruction_of(Id function, Visit visit) const {
  Id awaited_merge = 0;
  bool may_have_left = false;
  for (const Instruction& each : module_.functions().at(function).body) {
    if (each.op == spv::OpLabel && each.result == awaited_merge) awaited_merge = 0;
    visit(each, awaited_merge != 0 || may_have_left);
    may_have_left |= ends_invocation_or_function(each.op);
    if (awaited_merge == 0 && (each.op == spv::OpSelectionMerge || each.op == spv::OpLoopMerge))
      awaited_merge = each[0];
  }
}

void EntryReader::find_functions(Id first) {
  for (std::vector<std::pair<Id, bool>> left = {{first, false}}; !left.empty();) {
    const std::pair<Id, bool> called = left.back();
    left.pop_back();
    if (!module_.functions().contains(called.first)) continue;
    const auto [known, is_new] = functions_.insert(called);
    if (!is_new && (called.second || !std::exchange(known->second, false))) continue;

    for_each_instruction_of(called.first, [&](const Instruction& each, bool is_in_branch) {
      if (each.op == spv::OpFunctionCall) left.emplace_back(each[2], called.second || is_in_branch);
    });
  }
}

void EntryReader::read_instruction(const Instruction& instruction) {
  switch (instruction.op) {
    // Loading an image's handle reads none of its texels.
    case spv::OpLoad:
      if (!holds_handles(instruction.type)) add_access(instruction[2], Action::kRead);
      return;
    case spv::OpAtomicLoad:
    case spv::OpCooperativeMatrixLoadNV: return add_access(instruction[2], Action::kRead);
    case spv::OpCopyMemory:
    case spv::OpCopyMemorySized: add_access(instruction[1], Action::kRead); [[fallthrough]];
    case spv::OpStore:
    case spv::OpCooperativeMatrixStoreNV: return add_access(instruction[0], Action::kWrite);
    case spv::OpAtomicStore: return add_access(instruction[0], Action::kAtomic);

    case spv::OpImageFetch:
    case spv::OpImageRead:
    case spv::OpImageSparseFetch:
    case spv::OpImageSparseRead: return add_texel_access(instruction, 2, Action::kRead, 4);
    case spv::OpImageWrite: return add_texel_access(instruction, 0, Action::kWrite, 3);

    case spv::OpExtInst: return read_extended(instruction);
    default:
      if (samples_image(instruction.op)) return follow({instruction[2], Action::kRead, false, is_in_branch_});
      if (spirv::is_read_modify_write(instruction.op)) return add_access(instruction[2], Action::kAtomic);
      if (instruction.op > spv::OpPtrDiff) read_unknown(instruction);
  }
}

// Of all the extended instructions that Vulkan takes, only these two store.
void EntryReader::read_extended(const Instruction& instruction) {
  const bool stores = instruction[3] == GLSLstd450Modf || instruction[3] == GLSLstd450Frexp;
  if (stores && module_.definition(instruction[2]).text_from(1) == "GLSL.std.450")
    add_access(instruction[5], Action::kWrite);
}

// One of an extension. It is taken to compute its result and nothing more, unless it is given a resource.
void EntryReader::read_unknown(const Instruction& instruction) {
  const auto is_resource = [&](Id id) {
    const spv::StorageClass place = module_.storage_class_of(id);
    if (place == spv::StorageClassMax) return holds_handles(module_.definition(id).type);
    return place == spv::StorageClassUniform || place == spv::StorageClassStorageBuffer ||
           place == spv::StorageClassPhysicalStorageBuffer || place == spv::StorageClassUniformConstant;
  };
  const bool is_harmless = instruction.result != 0 ? std::ranges::none_of(instruction.from(2), is_resource)
                                                   : touches_no_memory(instruction.op);
  if (!is_harmless) entry_.obstacle = fmt::format("the SPIR-V instruction {}", static_cast<uint32_t>(instruction.op));
}

// Images, samplers and pointers that are not addresses.
bool EntryReader::holds_handles(Id id, int depth) const {
  const Instruction& type = module_.definition(id);
  const auto holds = [&](Id part) { return depth < 2 && holds_handles(part, depth + 1); };
  if (type.op == spv::OpTypeArray) return holds(type[1]);
  if (type.op == spv::OpTypeStruct) return std::ranges::any_of(type.from(1), holds);
  if (type.op == spv::OpTypePointer) return type[1] != spv::StorageClassPhysicalStorageBuffer;
  return type.op >= spv::OpTypeImage && type.op <= spv::OpTypeSampledImage;
}

void EntryReader::add_access(Id pointer, Action action) {
  switch (module_.storage_class_of(pointer)) {
    case spv::StorageClassPhysicalStorageBuffer:
      (action == Action::kRead ? entry_.reads_addresses : entry_.writes_addresses) = true;
      return;
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer:
    case spv::StorageClassImage:
    case spv::StorageClassInput:
    case spv::StorageClassOutput: return follow({pointer, action, is_from_atomic(pointer), is_in_branch_});
    default: return;
  }
}

// `image` and `mask` are the places of the image and of its image operands. The coordinate follows the image.
void EntryReader::add_texel_access(const Instruction& instruction, size_t image, Action action, size_t mask) {
  const Id coordinate = instruction[image + 1];
  const bool is_offset = instruction[mask] & (spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask);
  const bool is_of_fragment = entry_.stage == VK_SHADER_STAGE_FRAGMENT_BIT && !is_offset;
  follow({instruction[image], action, is_from_atomic(coordinate), is_in_branch_,
          is_of_fragment ? spirv::pixels_at(module_, coordinate) : Pixels::kUnknown});
}

void EntryReader::follow(const Trace& first) {
  for (left_.push_back(first); !left_.empty();) {
    const Trace trace = left_.back();
    left_.pop_back();
    step(trace);
  }
}

void EntryReader::step(const Trace& trace) {
  const Instruction& made = module_.definition(trace.id);
  // Only a damaged module defines an operand later, so this ends.
  const auto go_to = [&](const Trace& next) {
    if (&module_.definition(next.id) < &made && module_.definition(next.id).op != spv::OpNop) left_.push_back(next);
  };

  switch (made.op) {
    case spv::OpVariable: return arrive(made, trace);
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain: return go_to(trace.from(made[2], made.from(3)));
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain:
    case spv::OpCompositeExtract: return go_to(trace.from_anywhere_in(made[2]));
    case spv::OpLoad:
    case spv::OpImage:
    case spv::OpImageTexelPointer:
    case spv::OpCopyObject:
    case spv::OpCopyLogical: return go_to(trace.from(made[2]));

    case spv::OpSampledImage:
    case spv::OpSelect:
    case spv::OpPhi:
    case spv::OpCompositeConstruct:
    case spv::OpCompositeInsert:
      for (const Id source : made.from(2)) {
        if (holds_handles(module_.definition(source).type)) branch_to(trace.from(source));
      }
      return;
    case spv::OpFunctionCall:
      for (const Id returned : module_.functions().at(made[2]).returned) branch_to(trace.from(returned));
      return;
    case spv::OpFunctionParameter: {
      const auto function = module_.functions().find(module_.function_of(made));
      if (function == module_.functions().end()) return;
      for (const Instruction* call : function->second.calls) {
        if (functions_.contains(module_.function_of(*call)))
          branch_to(trace.from((*call)[3 + (&made - function->second.body.data())]));
      }
      return;
    }
    default: return;
  }
}

// Past a number of ways that no compiler's code has, the indices are dropped, which leaves few.
void EntryReader::branch_to(Trace trace) {
  constexpr size_t kMostExactBranches = 100'000;
  if (branches_.size() > kMostExactBranches) trace = trace.from_anywhere_in(trace.id);
  if (branches_.insert(trace).second) left_.push_back(trace);
}

void EntryReader::arrive(const Instruction& variable, const Trace& trace) {
  const spv::StorageClass place = module_.storage_class_of(variable.result);
  if (place == spv::StorageClassInput || place == spv::StorageClassOutput) {
    if (place == spv::StorageClassInput) entry_.inputs_read |= locations_of(module_, variable.result);
  } else if (place == spv::StorageClassFunction || place == spv::StorageClassPrivate) {
    // It holds a pointer or an image. If it holds several, its own indices are among those of the trace.
    const spv::Op held = module_.definition(module_.type_of(variable.result)[2]).op;
    const bool holds_one = held != spv::OpTypeArray && held != spv::OpTypeStruct;
    for (const Id value : module_.values_stored_to(variable.result))
      branch_to(holds_one ? trace.from(value) : trace.from_anywhere_in(value));
    // It may also have been stored through a parameter.
    if (module_.values_stored_to(variable.result).empty()) entry_.obstacle = "a pointer that a function hands out";
  } else {
    add_use(variable, trace);
  }
}

void EntryReader::add_use(const Instruction& variable, const Trace& trace) {
  const auto set = module_.decoration(variable.result, spv::DecorationDescriptorSet);
  const auto binding = module_.decoration(variable.result, spv::DecorationBinding);
  if (!set || !binding) {
    entry_.obstacle = "a resource with no set or binding";
    return;
  }

  Id type = module_.type_of(variable.result)[2];
  std::span<const Id> indices = trace.indices;
  uint32_t element = 0;
  if (const Instruction& array = module_.definition(type);
      array.op == spv::OpTypeArray || array.op == spv::OpTypeRuntimeArray) {
    element = module_.constant(indices[0]).value_or(DescriptorUse::kAnyElement);
    indices = indices.subspan(1);
    type = array[1];
  }

  const DescriptorUse use{*set,
                          *binding,
                          element,
                          trace.action,
                          trace.is_scattered,
                          trace.is_in_branch,
                          trace.pixels,
                          module_.bytes_of(type, indices)};
  const auto [place, is_new] =
      places_.try_emplace({use.set, use.binding, element, use.action, use.is_scattered}, entry_.descriptors.size());
  if (is_new) return entry_.descriptors.push_back(use);

  DescriptorUse& known = entry_.descriptors[place->second];
  known.is_in_branch &= use.is_in_branch;
  known.pixels = std::max(known.pixels, use.pixels);
  known.bytes = {std::min(known.bytes.begin, use.bytes.begin), std::max(known.bytes.end, use.bytes.end)};
}

}  // namespace

bool EntryPoint::may_write() const {
  const auto writes = [](const DescriptorUse& use) { return use.action != Action::kRead; };
  return writes_addresses || !obstacle.empty() || std::ranges::any_of(descriptors, writes);
}

std::shared_ptr<const EntryPoint> ShaderReflection::find(VkShaderStageFlagBits stage, std::string_view name) const {
  const auto found =
      std::ranges::find_if(entry_points, [&](const auto& each) { return each->stage == stage && each->name == name; });
  if (found != entry_points.end()) return *found;
  return std::make_shared<EntryPoint>(EntryPoint{
      .stage = stage, .inputs_read = UINT64_MAX, .outputs = UINT64_MAX, .obstacle = "code that cannot be read"});
}

ShaderReflection reflect(std::span<const uint32_t> words) {
  const spirv::Module module(words);
  if (!module.is_whole()) return {};

  ShaderReflection reflection;
  const std::vector<bool> from_atomics = spirv::find_values_from_atomics(module);
  for (const Instruction& each : module.instructions()) {
    if (each.op == spv::OpFunction) break;
    if (each.op == spv::OpCapability) reflection.capabilities.push_back(each[0]);
    if (each.op == spv::OpExtension) reflection.extensions.emplace_back(each.text_from(0));
    if (each.op != spv::OpEntryPoint) continue;

    const auto entry = std::make_shared<EntryPoint>(EntryPoint{std::string(each.text_from(2)), stage_of(each[0])});
    EntryReader(module, from_atomics, *entry).read(each[1]);
    // The specification's "Fragment Output Interface": one that is declared and not written gives undefined values.
    for (const Id variable : each.from(3 + entry->name.size() / sizeof(uint32_t))) {
      if (module.storage_class_of(variable) == spv::StorageClassOutput)
        entry->outputs |= locations_of(module, variable);
    }
    reflection.entry_points.push_back(entry);
  }
  return reflection;
}

}  // namespace reprise::state
