#include "executor/shader/interface.h"

#include <algorithm>

#include "format/error.h"

namespace reprise::executor {
namespace {

constexpr uint32_t kMaxVariableBytes = 4096;

bool has_doubles(const Module& module, const Type& type) {
  if (type.op != spv::OpTypeStruct)
    return type.element ? has_doubles(module, module.type(type.element)) : type.bytes == 8;
  return std::ranges::any_of(type.members, [&](SpirvId member) { return has_doubles(module, module.type(member)); });
}

bool is_for_patch(const Module& module, SpirvId variable) {
  const Type* type = &module.pointee_of(variable);
  while (type->is_array()) type = &module.type(type->element);
  if (const auto built_in = module.decoration(variable, spv::DecorationBuiltIn))
    return *built_in == spv::BuiltInTessLevelOuter || *built_in == spv::BuiltInTessLevelInner;
  return module.decoration(variable, spv::DecorationPatch) || module.decoration(type->id, spv::DecorationPatch, 0);
}

bool shares_variables(spv::ExecutionModel model, spv::StorageClass storage) {
  return model == spv::ExecutionModelTessellationControl ||
         (storage == spv::StorageClassInput &&
          (model == spv::ExecutionModelTessellationEvaluation || model == spv::ExecutionModelGeometry));
}

// Of the built-ins, only those of gl_PerVertex come from a vertex.
bool is_for_vertices(const Module& module, SpirvId variable) {
  const uint32_t built_in = module.decoration(variable, spv::DecorationBuiltIn).value_or(spv::BuiltInPosition);
  return built_in <= spv::BuiltInCullDistance && module.pointee_of(variable).is_array();
}

// A bit for each member of a block that the shader may touch. `depth` is the place of a member's index in a chain.
uint64_t find_used_members(const Module& module, SpirvId variable, size_t depth) {
  if (module.definition(variable).operands.size() > 1 || module.execution_mode(spv::ExecutionModeXfb))
    return UINT64_MAX;

  uint64_t members = 0;
  for (const Instruction& instruction : module.body()) {
    if (std::ranges::count(instruction.used, variable) == 0) continue;
    if (instruction.op != spv::OpAccessChain || instruction.operands.size() <= depth) return UINT64_MAX;
    members |= uint64_t{1} << module.constant(instruction[depth]) % 64;
  }
  return members;
}

// The specification's "Location Assignment", "Component Assignment" and "Transform Feedback".
class SlotFinder {
 public:
  explicit SlotFinder(const Module& module) : module_(module) {}

  void add_variable(SpirvId variable) {
    const Type* type = &module_.pointee_of(variable);
    Slot first = decorated({.variable = variable}, variable, Module::kWhole);
    if (shares_variables(module_.model(), module_.type_of(variable).storage)) {
      if (is_for_patch(module_, variable)) {
        first.vertices = 1;
      } else if (is_for_vertices(module_, variable)) {
        first.vertices = type->count;
        type = &module_.type(type->element);
        first.vertex_stride = type->bytes;
      }
    }
    if (type->bytes > kMaxVariableBytes || first.vertices > kMaxPatchSize)
      throw Error("a shader's input or output is too large; keep within maxVertexOutputComponents");

    // Compilers declare all of gl_PerVertex, whatever the shader uses.
    const bool has_built_ins = module_.decoration(type->id, spv::DecorationBuiltIn, 0).has_value();
    used_members_ = has_built_ins ? find_used_members(module_, variable, first.vertex_stride ? 2 : 1) : UINT64_MAX;
    add(*type, first);
  }

  std::vector<Slot> slots;

 private:
  Slot decorated(Slot slot, SpirvId id, uint32_t member) {
    const auto find = [&](spv::Decoration which) { return module_.decoration(id, which, member); };
    slot.built_in = static_cast<spv::BuiltIn>(find(spv::DecorationBuiltIn).value_or(slot.built_in));
    slot.component = find(spv::DecorationComponent).value_or(0);
    slot.index = find(spv::DecorationIndex).value_or(slot.index);
    slot.is_flat |= find(spv::DecorationFlat).has_value();
    slot.is_linear |= find(spv::DecorationNoPerspective).has_value();
    slot.is_centroid |= find(spv::DecorationCentroid).has_value();
    slot.is_per_sample |= find(spv::DecorationSample).has_value();
    location_ = find(spv::DecorationLocation).value_or(location_);

    Slot::Capture& capture = slot.capture;
    capture.stream = find(spv::DecorationStream).value_or(capture.stream);
    capture.buffer = find(spv::DecorationXfbBuffer).value_or(capture.buffer);
    capture.stride = find(spv::DecorationXfbStride).value_or(capture.stride);
    if (!capture.offset && (capture.offset = find(spv::DecorationOffset))) captured_at_ = *capture.offset;
    return slot;
  }

  void add(const Type& type, const Slot& first) {
    const uint32_t alignment = has_doubles(module_, type) ? 8 : 4;
    captured_at_ = align_up(captured_at_, alignment);
    if (type.op == spv::OpTypeStruct) {
      add_members(type, first);
    } else if (!first.is_built_in() && (type.is_array() || type.op == spv::OpTypeMatrix)) {
      add_elements(type, first);
    } else {
      add_words(type, first);
    }
    captured_at_ = align_up(captured_at_, alignment);
  }

  void add_members(const Type& type, const Slot& first) {
    for (uint32_t i = 0; i < type.count; ++i) {
      if ((used_members_ >> i % 64 & 1) == 0) continue;
      Slot member = decorated(first, type.id, i);
      member.offset += type.member_offsets[i];
      add(module_.type(type.members[i]), member);
    }
  }

  // Each block of an array is captured in a buffer of its own.
  void add_elements(const Type& type, const Slot& first) {
    const Type& element = module_.type(type.element);
    const bool is_block = module_.decoration(element.id, spv::DecorationBlock).has_value();
    for (uint32_t i = 0; i < type.count && element.bytes != 0; ++i) {
      Slot next = first;
      next.offset += i * element.bytes;
      if (is_block) next.capture.buffer += i;
      add(element, next);
    }
  }

  void add_words(const Type& type, const Slot& first) {
    for (uint32_t word = 0; word < type.bytes / 4; ++word, captured_at_ += 4) {
      Slot slot = first;
      slot.offset += word * 4;
      slot.component += word;
      slot.is_flat |= type.kind != jit::Kind::kFloat;
      if (slot.capture.offset) slot.capture.offset = captured_at_;
      if (!slot.is_built_in()) {
        slot.location = location_ + slot.component / 4;
        slot.component %= 4;
        if (std::max(location_, slot.location) >= kMaxLocations)
          throw Error("a shader uses location {}; keep below {}", slot.location, kMaxLocations);
      }
      slots.push_back(slot);
    }
    if (!first.is_built_in()) location_ += divide_up(type.bytes, 16);
  }

  const Module& module_;
  uint32_t location_ = 0;
  uint32_t captured_at_ = 0;
  uint64_t used_members_ = 0;
};

}  // namespace

std::vector<Slot> find_slots(const Module& module, std::span<const SpirvId> used_variables, spv::StorageClass storage) {
  SlotFinder finder(module);
  for (const SpirvId variable : used_variables) {
    if (module.type_of(variable).storage == storage) finder.add_variable(variable);
  }
  return std::move(finder.slots);
}

PrimitiveMemory::PrimitiveMemory(const Module& module, std::span<const Slot> slots) {
  constexpr uint32_t kMostBytes = 1 << 20;
  for (const Slot& slot : slots) {
    if (slot.vertices == 0 || !offsets.emplace(slot.variable, bytes).second) continue;
    bytes += module.pointee_of(slot.variable).bytes;
    if (bytes > kMostBytes) throw Error("a shader has too many inputs or outputs; give each a location of its own");
  }
}

uint32_t locations_of(std::span<const Slot> slots) {
  uint32_t locations = 0;
  for (const Slot& slot : slots) locations |= slot.is_built_in() ? 0 : 1u << slot.location;
  return locations;
}

uint32_t count_of(std::span<const Slot> slots, spv::BuiltIn built_in) {
  return std::count_if(slots.begin(), slots.end(), [&](const Slot& slot) { return slot.built_in == built_in; });
}

}  // namespace reprise::executor
