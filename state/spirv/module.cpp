#include "state/spirv/module.h"

#include <algorithm>
#include <cstring>

namespace reprise::state::spirv {
namespace {

// The SPIR-V specification's "Universal Limits".
constexpr Id kLargestId = 0x3fffff;
// Types and access chains nest far less than this, and a damaged module may nest them in a circle.
constexpr int kDeepest = 16;

}  // namespace

std::string_view Instruction::text_from(size_t index) const {
  const auto* text = reinterpret_cast<const char*>(from(index).data());
  return {text, from(index).empty() ? 0 : strnlen(text, from(index).size_bytes())};
}

Module::Module(std::span<const uint32_t> words) {
  instructions_.reserve(words.size() / 4);
  is_whole_ = for_each_instruction(words, [&](spv::Op op, std::span<const uint32_t> all) {
    bool has_result = false;
    bool has_type = false;
    spv::HasResultAndType(op, &has_result, &has_type);

    Instruction& added = instructions_.emplace_back(Instruction{.op = op, .operands = all.subspan(1)});
    added.type = has_type ? added[0] : 0;
    added.result = has_result ? std::min(added[has_type ? 1 : 0], kLargestId) : 0;
    if (added.result == 0) return index_decoration(added);

    if (added.result >= definitions_.size()) definitions_.resize(added.result + 1);
    definitions_[added.result] = instructions_.size();
  });
  index_functions();
}

void Module::index_decoration(const Instruction& instruction) {
  if (instruction.op == spv::OpDecorate) decorations_[{instruction[0], instruction[1]}] = instruction[2];
  if (instruction.op == spv::OpMemberDecorate && instruction[2] == spv::DecorationOffset)
    member_offsets_[{instruction[0], instruction[1]}] = instruction[3];
  if (instruction.op != spv::OpGroupDecorate) return;

  for (const spv::Decoration which : {spv::DecorationDescriptorSet, spv::DecorationBinding, spv::DecorationLocation}) {
    const std::optional<uint32_t> value = decoration(instruction[0], which);
    for (const Id target : value ? instruction.from(1) : std::span<const Id>()) decorations_[{target, which}] = *value;
  }
}

void Module::index_functions() {
  Function* current = nullptr;
  for (const Instruction& instruction : instructions_) {
    if (instruction.op == spv::OpFunction) {
      current = &functions_[instruction.result];
      current->body = {&instruction + 1, 0};
      function_starts_[&instruction] = instruction.result;
      continue;
    }
    if (!current) continue;

    current->body = {current->body.data(), &instruction + 1};
    if (instruction.op == spv::OpFunctionCall) functions_[instruction[2]].calls.push_back(&instruction);
    if (instruction.op == spv::OpReturnValue) current->returned.push_back(instruction[0]);
    if (instruction.op == spv::OpStore) stored_[root_of(instruction[0])].push_back(instruction[1]);
  }
}

const Instruction& Module::definition(Id id) const {
  static constexpr Instruction kNone;
  return id < definitions_.size() && definitions_[id] != 0 ? instructions_[definitions_[id] - 1] : kNone;
}

Id Module::function_of(const Instruction& instruction) const {
  const auto next = function_starts_.upper_bound(&instruction);
  return next == function_starts_.begin() ? 0 : std::prev(next)->second;
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration which) const {
  const auto found = decorations_.find({id, which});
  return found == decorations_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<uint32_t> Module::constant(Id id) const {
  const Instruction& value = definition(id);
  return value.op == spv::OpConstant ? std::optional(value[2]) : std::nullopt;
}

spv::StorageClass Module::storage_class_of(Id id) const {
  const Instruction& type = type_of(id);
  return type.op == spv::OpTypePointer && type[1] < spv::StorageClassMax ? static_cast<spv::StorageClass>(type[1])
                                                                         : spv::StorageClassMax;
}

Id Module::root_of(Id pointer) const {
  for (int depth = 0; depth < kDeepest; ++depth) {
    const Instruction& made = definition(pointer);
    if (made.op != spv::OpAccessChain && made.op != spv::OpInBoundsAccessChain && made.op != spv::OpCopyObject) break;
    pointer = made[2];
  }
  return pointer;
}

std::span<const Id> Module::values_stored_to(Id root) const {
  const auto found = stored_.find(root);
  return found == stored_.end() ? std::span<const Id>() : found->second;
}

Range Module::bytes_of(Id id, std::span<const Id> indices, int depth) const {
  constexpr uint64_t kFar = uint64_t{1} << 40;
  const Instruction& type = definition(id);
  const std::optional<uint32_t> index = indices.empty() ? std::nullopt : constant(indices[0]);
  const uint32_t position = index.value_or(0);
  const auto inner = [&](Id of, uint64_t offset, uint64_t end) {
    const Range part = bytes_of(of, index ? indices.subspan(1) : std::span<const Id>(), depth + 1);
    return Range{offset + part.begin, std::min({offset + part.end, end, kFar})};
  };

  switch (depth < kDeepest ? type.op : spv::OpNop) {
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

// The Vulkan specification's "Location Assignment".
uint32_t Module::locations_of(Id id, int depth) const {
  constexpr uint64_t kAll = 64;
  const Instruction& type = definition(id);
  switch (depth < kDeepest ? type.op : spv::OpNop) {
    case spv::OpTypeInt:
    case spv::OpTypeFloat: return 1;
    case spv::OpTypeVector: return type[2] > 2 && definition(type[1])[1] == 64 ? 2 : 1;
    case spv::OpTypeMatrix: return std::min(uint64_t{type[2]} * locations_of(type[1], depth + 1), kAll);
    case spv::OpTypeArray:
      return std::min(uint64_t{constant(type[2]).value_or(kAll)} * locations_of(type[1], depth + 1), kAll);
    default: return kAll;
  }
}

bool is_read_modify_write(spv::Op op) {
  return (op >= spv::OpAtomicExchange && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT ||
         op == spv::OpAtomicFMinEXT || op == spv::OpAtomicFMaxEXT;
}

}  // namespace reprise::state::spirv
