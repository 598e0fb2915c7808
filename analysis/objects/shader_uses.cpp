#include "analysis/objects/shader_uses.h"

#include <cstring>
#include <map>
#include <optional>
#include <set>
#include <unordered_map>

#include "format/api/spirv_words.h"

namespace reprise::analysis {
namespace {

using state::Range;
using Action = DescriptorUse::Action;
using Id = uint32_t;

// No constant has this id.
constexpr Id kUnknownIndex[] = {0};

struct Instruction {
  Id operator[](size_t index) const { return index < operands.size() ? operands[index] : 0; }
  std::span<const uint32_t> from(size_t index) const { return operands.subspan(std::min(index, operands.size())); }

  spv::Op op = spv::OpNop;
  std::span<const uint32_t> operands;
};

bool reads_image(spv::Op op) {
  return (op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageRead) ||
         (op >= spv::OpImageSparseSampleImplicitLod && op <= spv::OpImageSparseDrefGather) ||
         op == spv::OpImageSparseRead;
}

bool changes_atomically(spv::Op op) {
  return (op >= spv::OpAtomicExchange && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT ||
         op == spv::OpAtomicFMinEXT || op == spv::OpAtomicFMaxEXT;
}

class Module {
 public:
  void read(const Instruction& instruction);
  std::vector<EntryPoint> entry_points() const;

 private:
  // A pointer or an image comes from `base`, through the indices of an access chain.
  struct Origin {
    Id base;
    std::span<const uint32_t> indices;
  };
  struct Function {
    size_t parameter_count = 0;
    std::vector<Id> callees;
    std::vector<std::pair<Id, Action>> accesses;
  };
  struct Search {
    const std::set<Id>& functions;
    Action action;
    EntryPoint& entry;
    std::set<std::pair<Id, std::vector<Id>>> visited;
  };

  void read_declaration(const Instruction& instruction);
  void read_code(const Instruction& instruction);
  void derive(const Instruction& instruction, Id base, std::span<const uint32_t> indices = {});

  const Instruction& definition(Id id) const;
  std::optional<uint32_t> decoration(Id id, spv::Decoration which) const;
  std::optional<uint32_t> constant(Id id) const;
  std::set<Id> functions_from(Id first) const;
  void trace(Id id, std::vector<Id> indices, Search& search) const;
  void add_use(const Instruction& variable, std::span<const Id> indices, Search& search) const;
  Range bytes_of(Id type, std::span<const Id> indices, int depth) const;

  std::vector<Instruction> entries_;
  std::unordered_map<Id, Instruction> definitions_;  // of types, constants and variables
  std::map<std::pair<Id, uint32_t>, uint32_t> decorations_;
  std::map<std::pair<Id, uint32_t>, uint32_t> member_offsets_;
  std::unordered_multimap<Id, Origin> origins_;
  std::unordered_map<Id, Function> functions_;
  std::unordered_map<Id, std::vector<std::pair<Id, Instruction>>> callers_;  // by callee: the function, and its call
  std::unordered_map<Id, std::pair<Id, size_t>> parameters_;                 // its function, and its position
  std::set<Id> addresses_;
  Id current_ = 0;
};

void Module::read(const Instruction& instruction) {
  if (instruction.op == spv::OpFunction) current_ = instruction[1];
  if (current_ == 0) return read_declaration(instruction);
  read_code(instruction);
}

void Module::read_declaration(const Instruction& instruction) {
  const spv::Op op = instruction.op;
  if (op == spv::OpEntryPoint) entries_.push_back(instruction);
  if (op == spv::OpDecorate) decorations_[{instruction[0], instruction[1]}] = instruction[2];
  if (op == spv::OpMemberDecorate && instruction[2] == spv::DecorationOffset)
    member_offsets_[{instruction[0], instruction[1]}] = instruction[3];
  if (op >= spv::OpTypeVoid && op <= spv::OpTypePointer) definitions_[instruction[0]] = instruction;
  if (op == spv::OpConstant || op == spv::OpVariable) definitions_[instruction[1]] = instruction;
}

void Module::read_code(const Instruction& instruction) {
  Function& function = functions_[current_];
  const Instruction& type = definition(instruction[0]);
  if (type.op == spv::OpTypePointer && type[1] == spv::StorageClassPhysicalStorageBuffer)
    addresses_.insert(instruction[1]);

  switch (instruction.op) {
    case spv::OpFunctionParameter: parameters_[instruction[1]] = {current_, function.parameter_count++}; break;
    case spv::OpFunctionCall:
      callers_[instruction[2]].emplace_back(current_, instruction);
      function.callees.push_back(instruction[2]);
      break;
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain: derive(instruction, instruction[2], instruction.from(3)); break;
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain: derive(instruction, instruction[2], kUnknownIndex); break;
    case spv::OpSampledImage: derive(instruction, instruction[3]); [[fallthrough]];
    case spv::OpCopyObject:
    case spv::OpImage:
    case spv::OpImageTexelPointer: derive(instruction, instruction[2]); break;
    case spv::OpSelect:
    case spv::OpPhi:
      for (const Id source : instruction.from(2)) derive(instruction, source);
      break;
    case spv::OpLoad:
      // Loading an image's handle reads none of its texels.
      if (type.op >= spv::OpTypeImage && type.op <= spv::OpTypeSampledImage) return derive(instruction, instruction[2]);
      function.accesses.emplace_back(instruction[2], Action::kRead);
      break;
    case spv::OpCopyMemory: function.accesses.emplace_back(instruction[1], Action::kRead); [[fallthrough]];
    case spv::OpStore:
    case spv::OpImageWrite: function.accesses.emplace_back(instruction[0], Action::kWrite); break;
    case spv::OpAtomicStore: function.accesses.emplace_back(instruction[0], Action::kAtomic); break;
    default:
      if (reads_image(instruction.op) || instruction.op == spv::OpAtomicLoad)
        function.accesses.emplace_back(instruction[2], Action::kRead);
      if (changes_atomically(instruction.op)) function.accesses.emplace_back(instruction[2], Action::kAtomic);
  }
}

void Module::derive(const Instruction& instruction, Id base, std::span<const uint32_t> indices) {
  const spv::Op type = definition(instruction[0]).op;
  if (type == spv::OpTypePointer || (type >= spv::OpTypeImage && type <= spv::OpTypeSampledImage))
    origins_.emplace(instruction[1], Origin{base, indices});
}

const Instruction& Module::definition(Id id) const {
  static constexpr Instruction kNone;
  const auto found = definitions_.find(id);
  return found == definitions_.end() ? kNone : found->second;
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration which) const {
  const auto found = decorations_.find({id, which});
  return found == decorations_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<uint32_t> Module::constant(Id id) const {
  const Instruction& value = definition(id);
  return value.op == spv::OpConstant ? std::optional(value[2]) : std::nullopt;
}

std::set<Id> Module::functions_from(Id first) const {
  std::set<Id> reached;
  for (std::vector<Id> left = {first}; !left.empty();) {
    const auto function = functions_.find(left.back());
    left.pop_back();
    if (function == functions_.end() || !reached.insert(function->first).second) continue;
    left.insert(left.end(), function->second.callees.begin(), function->second.callees.end());
  }
  return reached;
}

// Follows a pointer or an image back to each variable that it may come from.
void Module::trace(Id id, std::vector<Id> indices, Search& search) const {
  // Deeper indices only narrow the range, and a loop of pointers would add them for ever.
  constexpr size_t kMostIndices = 6;
  constexpr size_t kMostSteps = 1024;
  indices.resize(std::min(indices.size(), kMostIndices));
  if (search.visited.size() > kMostSteps || !search.visited.emplace(id, indices).second) return;
  if (definition(id).op == spv::OpVariable) return add_use(definition(id), indices, search);

  for (auto [origin, end] = origins_.equal_range(id); origin != end; ++origin) {
    std::vector<Id> longer(origin->second.indices.begin(), origin->second.indices.end());
    longer.insert(longer.end(), indices.begin(), indices.end());
    trace(origin->second.base, std::move(longer), search);
  }

  const auto parameter = parameters_.find(id);
  const auto callers = parameter == parameters_.end() ? callers_.end() : callers_.find(parameter->second.first);
  if (callers == callers_.end()) return;
  for (const auto& [caller, call] : callers->second) {
    if (search.functions.contains(caller)) trace(call[3 + parameter->second.second], indices, search);
  }
}

void Module::add_use(const Instruction& variable, std::span<const Id> indices, Search& search) const {
  const auto set = decoration(variable[1], spv::DecorationDescriptorSet);
  const auto binding = decoration(variable[1], spv::DecorationBinding);
  if (!set || !binding) return;

  Id type = definition(variable[0])[2];
  uint32_t element = 0;
  if (const Instruction& array = definition(type);
      array.op == spv::OpTypeArray || array.op == spv::OpTypeRuntimeArray) {
    element = indices.empty() ? DescriptorUse::kAnyElement : constant(indices[0]).value_or(DescriptorUse::kAnyElement);
    indices = indices.subspan(indices.empty() ? 0 : 1);
    type = array[1];
  }

  const Range bytes = bytes_of(type, indices, 0);
  for (DescriptorUse& known : search.entry.descriptors) {
    if (known.set != *set || known.binding != *binding || known.element != element || known.action != search.action)
      continue;
    known.bytes = {std::min(known.bytes.begin, bytes.begin), std::max(known.bytes.end, bytes.end)};
    return;
  }
  search.entry.descriptors.push_back({*set, *binding, element, search.action, bytes});
}

// From the start of a value of the type. Where the end is not known, it is far away.
Range Module::bytes_of(Id id, std::span<const Id> indices, int depth) const {
  constexpr uint64_t kFar = uint64_t{1} << 40;
  const Instruction& type = definition(id);
  const std::optional<uint32_t> index = constant(indices.empty() ? kUnknownIndex[0] : indices[0]);
  const uint32_t position = index.value_or(0);
  const auto inner = [&](Id of, uint64_t offset, uint64_t end) {
    const Range part = bytes_of(of, index ? indices.subspan(1) : std::span<const Id>(), depth + 1);
    return Range{offset + part.begin, std::min({offset + part.end, end, kFar})};
  };

  switch (depth < 16 ? type.op : spv::OpNop) {
    case spv::OpTypeInt:
    case spv::OpTypeFloat: return {0, type[1] / 8};
    case spv::OpTypePointer: return {0, sizeof(uint64_t)};
    case spv::OpTypeVector: return {0, std::min(bytes_of(type[1], {}, depth + 1).end * std::min(type[2], 4U), kFar)};
    // It may be stored by rows, each as long as a column of four.
    case spv::OpTypeMatrix: return {0, std::min(16 * bytes_of(definition(type[1])[1], {}, depth + 1).end, kFar)};
    case spv::OpTypeArray:
    case spv::OpTypeRuntimeArray: {
      const uint64_t stride = decoration(id, spv::DecorationArrayStride).value_or(0);
      const std::optional<uint32_t> length = constant(type[2]);
      if (stride != 0 && index) return inner(type[1], position * stride, (position + uint64_t{1}) * stride);
      return {0, stride != 0 && length ? std::min(*length * stride, kFar) : kFar};
    }
    case spv::OpTypeStruct: {
      const auto first = member_offsets_.lower_bound({id, 0});
      const auto last = member_offsets_.upper_bound({id, UINT32_MAX});
      const auto by_offset = [](const auto& left, const auto& right) { return left.second < right.second; };
      const auto member = index ? member_offsets_.find({id, position}) : std::max_element(first, last, by_offset);
      if (member == last || member == member_offsets_.end()) return {0, kFar};

      uint64_t next = kFar;
      for (auto other = first; other != last; ++other) {
        if (other->second > member->second) next = std::min<uint64_t>(next, other->second);
      }
      const Range own = inner(type[1 + size_t{member->first.second}], member->second, next);
      return index ? own : Range{0, own.end};
    }
    default: return {0, kFar};
  }
}

std::vector<EntryPoint> Module::entry_points() const {
  std::vector<EntryPoint> all;
  for (const Instruction& declared : entries_) {
    const auto* name = reinterpret_cast<const char*>(declared.from(2).data());
    EntryPoint& entry =
        all.emplace_back(EntryPoint{std::string(name, strnlen(name, declared.from(2).size_bytes())), declared[0]});

    const std::set<Id> functions = functions_from(declared[1]);
    for (const Id function : functions) {
      for (const auto& [id, action] : functions_.at(function).accesses) {
        if (addresses_.contains(id)) (action == Action::kRead ? entry.reads_addresses : entry.writes_addresses) = true;
        Search search{functions, action, entry};
        trace(id, {}, search);
      }
    }
  }
  return all;
}

}  // namespace

std::vector<EntryPoint> find_entry_points(std::span<const uint32_t> words) {
  Module module;
  if (!for_each_instruction(words, [&](spv::Op op, std::span<const uint32_t> all) {
        module.read({op, all.subspan(1)});
      }))
    return {};
  return module.entry_points();
}

}  // namespace reprise::analysis
