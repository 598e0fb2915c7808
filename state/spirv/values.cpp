#include "state/spirv/values.h"

#include <algorithm>
#include <utility>

namespace reprise::state::spirv {
namespace {

// Without those that are literal numbers, in the instructions that have some.
std::span<const Id> inputs_of(const Instruction& instruction) {
  const std::span<const Id> all = instruction.from(2);
  const auto first = [&](size_t count) { return all.first(std::min(count, all.size())); };
  switch (instruction.op) {
    case spv::OpVariable:
    case spv::OpFunctionParameter: return {};
    case spv::OpLoad:
    case spv::OpCompositeExtract: return first(1);
    case spv::OpCompositeInsert:
    case spv::OpVectorShuffle: return first(2);
    case spv::OpExtInst: return instruction.from(4);
    default: return all;
  }
}

class AtomicFlow {
 public:
  explicit AtomicFlow(const Module& module) : module_(module), marks_(module.id_count()) {}

  // Each round follows values once more round a loop, or into a function that is defined earlier.
  std::vector<bool> run() {
    constexpr int kMostRounds = 16;
    for (int round = 0; round < kMostRounds && std::exchange(has_changed_, false); ++round) {
      for (const auto& [id, function] : module_.functions()) {
        for (const Instruction& instruction : function.body) follow(id, instruction);
      }
    }
    return std::move(marks_);
  }

 private:
  bool has(Id id) const { return id < marks_.size() && marks_[id]; }

  void mark(Id id) {
    if (id == 0 || id >= marks_.size() || marks_[id]) return;
    marks_[id] = true;
    has_changed_ = true;
  }

  // A function's own id stands for what it returns, and a variable's for what it holds.
  void follow(Id function, const Instruction& instruction) {
    if (instruction.op == spv::OpFunctionCall) return follow_call(instruction);
    if (instruction.op == spv::OpReturnValue && has(instruction[0])) mark(function);
    if (instruction.op == spv::OpStore && has(instruction[1])) mark_variable(instruction[0]);

    const auto is_marked = [&](Id id) { return has(id); };
    if (is_read_modify_write(instruction.op) || std::ranges::any_of(inputs_of(instruction), is_marked))
      mark(instruction.result);
  }

  void follow_call(const Instruction& call) {
    if (has(call[2])) mark(call.result);
    const std::span<const Instruction> callee = module_.functions().at(call[2]).body;
    for (size_t i = 0; i < callee.size() && callee[i].op == spv::OpFunctionParameter; ++i) {
      if (has(call[3 + i])) mark(callee[i].result);
      if (has(callee[i].result)) mark_variable(call[3 + i]);
    }
  }

  void mark_variable(Id pointer) {
    const spv::StorageClass place = module_.storage_class_of(pointer);
    if (place == spv::StorageClassFunction || place == spv::StorageClassPrivate || place == spv::StorageClassWorkgroup)
      mark(module_.root_of(pointer));
  }

  const Module& module_;
  std::vector<bool> marks_;
  bool has_changed_ = true;
};

// Follows one axis of a coordinate back to FragCoord.
class Axis {
 public:
  Axis(const Module& module, uint32_t axis) : module_(module), axis_(axis) {}

  // Of one component of a value.
  Pixels of(Id id, uint32_t component) {
    constexpr int kMostSteps = 64;
    const Instruction& made = module_.definition(id);
    switch (++steps_ < kMostSteps ? made.op : spv::OpNop) {
      case spv::OpConstant:
      case spv::OpConstantNull:
      case spv::OpConstantComposite: return Pixels::kOthers;
      case spv::OpConvertFToS:
      case spv::OpConvertFToU:
      case spv::OpBitcast:
      case spv::OpCopyObject: return of(made[2], component);
      case spv::OpCompositeExtract: return made.operands.size() == 4 ? of(made[2], made[3]) : Pixels::kUnknown;
      case spv::OpVectorShuffle: return of_joined(std::array{made[2], made[3]}, made[4 + size_t{component}]);
      case spv::OpCompositeConstruct: return of_joined(made.from(2), component);
      case spv::OpLoad: return of_loaded(made[2], component);
      case spv::OpIAdd:
      case spv::OpISub: return of_sum(made, component);
      default: return Pixels::kUnknown;
    }
  }

 private:
  Pixels of_joined(std::span<const Id> parts, uint32_t component) {
    for (const Id part : parts) {
      const Instruction& type = module_.type_of(part);
      const uint32_t count = type.op == spv::OpTypeVector ? type[2] : 1;
      if (component < count) return of(part, component);
      component -= count;
    }
    return Pixels::kUnknown;
  }

  Pixels of_loaded(Id pointer, uint32_t component) {
    const Id root = module_.root_of(pointer);
    if (root != pointer) component = module_.constant(module_.definition(pointer)[3]).value_or(UINT32_MAX);
    if (module_.decoration(root, spv::DecorationBuiltIn) == spv::BuiltInFragCoord)
      return component == axis_ ? Pixels::kOwn : Pixels::kUnknown;

    // Code that is not optimized keeps each named value in a variable.
    const std::span<const Id> stored = module_.values_stored_to(root);
    const Instruction& pointer_type = module_.type_of(root);
    const bool is_whole = stored.size() == 1 && module_.definition(stored[0]).type == pointer_type[2];
    return is_whole && pointer_type[1] == spv::StorageClassFunction ? of(stored[0], component) : Pixels::kUnknown;
  }

  Pixels of_sum(const Instruction& sum, uint32_t component) {
    const auto constant_in = [&](Id id) {
      const Instruction& value = module_.definition(id);
      return module_.constant(value.op == spv::OpConstantComposite ? value[2 + size_t{component}] : id);
    };
    const std::optional<uint32_t> left = constant_in(sum[2]);
    const std::optional<uint32_t> added = left ? left : constant_in(sum[3]);
    if (!added || of(sum[left ? 3 : 2], component) != Pixels::kOwn) return Pixels::kUnknown;
    return added == 0 && !(left && sum.op == spv::OpISub) ? Pixels::kOwn : Pixels::kOthers;
  }

  const Module& module_;
  const uint32_t axis_;
  int steps_ = 0;
};

}  // namespace

std::vector<bool> find_values_from_atomics(const Module& module) {
  const bool has_atomics = std::ranges::any_of(module.instructions(), is_read_modify_write, &Instruction::op);
  return has_atomics ? AtomicFlow(module).run() : std::vector<bool>(module.id_count());
}

Pixels pixels_at(const Module& module, Id coordinate) {
  if (module.type_of(coordinate).op != spv::OpTypeVector) return Pixels::kUnknown;
  return std::max(Axis(module, 0).of(coordinate, 0), Axis(module, 1).of(coordinate, 1));
}

}  // namespace reprise::state::spirv
