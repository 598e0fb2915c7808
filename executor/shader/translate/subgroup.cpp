// The instructions that work across the 16 lanes.
#include <limits>

#include "executor/jit/lanes.h"
#include "executor/shader/translate/subgroup_inputs.h"
#include "executor/shader/translate/translation.h"

namespace reprise::executor {
namespace {

using namespace jit;

struct Monoid {
  Value identity;
  Value (*combine)(Value, Value);
};

Monoid monoid_of(spv::Op op, Kind kind) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const auto number = [&](Value literal) { return convert_signed(kind, literal); };
  const uint64_t lowest = uint64_t{1} << (bits_of(kind) - 1);
  switch (op) {
    case spv::OpGroupNonUniformIAdd:
    case spv::OpGroupNonUniformFAdd: return {number(0), jit::operator+ };
    case spv::OpGroupNonUniformIMul:
    case spv::OpGroupNonUniformFMul: return {number(1), jit::operator* };
    case spv::OpGroupNonUniformSMin: return {constant(kind, lowest - 1), jit::min};
    case spv::OpGroupNonUniformSMax: return {constant(kind, lowest), jit::max};
    case spv::OpGroupNonUniformUMin: return {number(-1), min_unsigned};
    case spv::OpGroupNonUniformUMax: return {number(0), max_unsigned};
    case spv::OpGroupNonUniformFMin:
      return {number(kInfinity),
              [](Value a, Value b) { return select(b == b, min(a, b), a); }};  // NOLINT(misc-redundant-expression)
    case spv::OpGroupNonUniformFMax:
      return {number(-kInfinity),
              [](Value a, Value b) { return select(b == b, max(a, b), a); }};  // NOLINT(misc-redundant-expression)
    case spv::OpGroupNonUniformBitwiseAnd:
    case spv::OpGroupNonUniformLogicalAnd: return {number(-1), jit::operator& };
    case spv::OpGroupNonUniformBitwiseOr:
    case spv::OpGroupNonUniformLogicalOr: return {number(0), jit::operator| };
    default: return {number(0), jit::operator^ };
  }
}

Value combine_lanes(const Translation& translation, const Instruction& instruction, Value scalar) {
  const Monoid monoid = monoid_of(instruction.op, scalar.kind());
  const auto moved_up = [&](Value vector, int by) {
    return shuffle(vector, splat(monoid.identity), kLanes, [&](int lane) { return lane < by ? kLanes : lane - by; });
  };
  Value vector = select(condition_of(translation.mask), splat(scalar), monoid.identity);

  const uint32_t operation = instruction[1];
  if (operation == spv::GroupOperationInclusiveScan || operation == spv::GroupOperationExclusiveScan) {
    for (int step = 1; step < kLanes; step *= 2) vector = monoid.combine(moved_up(vector, step), vector);
    return operation == spv::GroupOperationExclusiveScan ? moved_up(vector, 1) : vector;
  }

  const uint32_t cluster =
      operation == spv::GroupOperationClusteredReduce ? translation.module.constant(instruction[3]) : kLanes;
  for (int step = 1; step < std::min<int64_t>(cluster, kLanes); step *= 2) {
    vector = monoid.combine(shuffle(vector, [&](int lane) { return lane & ~step; }),
                            shuffle(vector, [&](int lane) { return lane | step; }));
  }
  return operation == spv::GroupOperationReduce ? lane_of(vector, 0) : vector;
}

// Only the low bits of each source count.
Value permute(Value scalar, Value sources) {
  if (scalar.is_uniform() || sources.is_uniform()) return lane_of(scalar, sources & (kLanes - 1));
  if (scalar.kind() == Kind::kBool) return (mask_of(scalar) >> (sources & (kLanes - 1)) & 1) != 0;

  const Spilled values(scalar);
  const Spilled indices(sources & (kLanes - 1));
  Values lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes.push_back(values[indices[lane]]);
  return join(lanes);
}

// Null for an instruction that does not move values between lanes.
Value sources_of(const Translation& translation, const Instruction& instruction) {
  const auto operand = [&] { return translation.index(instruction[2]); };
  switch (instruction.op) {
    case spv::OpGroupNonUniformBroadcastFirst: return first_lane(translation.mask);
    case spv::OpGroupNonUniformBroadcast: return lane_of(operand(), first_lane(translation.mask));
    case spv::OpGroupNonUniformShuffle: return operand();
    case spv::OpGroupNonUniformShuffleXor: return lane_indices() ^ operand();
    case spv::OpGroupNonUniformShuffleUp: return lane_indices() - operand();
    case spv::OpGroupNonUniformShuffleDown: return lane_indices() + operand();
    case spv::OpGroupNonUniformQuadBroadcast: return (lane_indices() & ~3) | (operand() & 3);
    case spv::OpGroupNonUniformQuadSwap: return lane_indices() ^ (operand() + 1);
    default: return {};
  }
}

Value are_all_equal(const Translation& translation, SpirvId id) {
  Value differing = 0;
  for (const Value scalar : translation.numbers(id))
    differing = differing | mask_of(scalar != lane_of(scalar, first_lane(translation.mask)));
  return (differing & translation.mask) == 0;
}

Value count_ballot(const Translation& translation, const Instruction& instruction) {
  const uint32_t operation = instruction[1];
  const Value counted = operation == spv::GroupOperationReduce          ? kAllLanes
                        : operation == spv::GroupOperationInclusiveScan ? subgroup_input(spv::BuiltInSubgroupLeMask, 0)
                                                                        : subgroup_input(spv::BuiltInSubgroupLtMask, 0);
  return count_bits(translation.get(instruction[2])[0] & counted);
}

Values translate_vote(const Translation& translation, const Instruction& instruction) {
  const Value mask = translation.mask;
  const auto operand = [&] { return translation.get(instruction[1])[0]; };
  switch (instruction.op) {
    case spv::OpGroupNonUniformElect: return {lane_indices() == first_lane(mask)};
    case spv::OpGroupNonUniformAll: return {(mask & ~mask_of(operand())) == 0};
    case spv::OpGroupNonUniformAny: return {(mask & mask_of(operand())) != 0};
    case spv::OpGroupNonUniformAllEqual: return {are_all_equal(translation, instruction[1])};
    case spv::OpGroupNonUniformBallot: return {mask & mask_of(operand()), 0, 0, 0};
    case spv::OpGroupNonUniformInverseBallot: return {(operand() >> lane_indices() & 1) != 0};
    case spv::OpGroupNonUniformBallotBitExtract:
      return {(operand() >> (translation.index(instruction[2]) & 31) & 1) != 0};
    case spv::OpGroupNonUniformBallotBitCount: return {count_ballot(translation, instruction)};
    case spv::OpGroupNonUniformBallotFindLSB: return {intrinsic("llvm.cttz", {operand() & kAllLanes, boolean(false)})};
    default: return {31 - intrinsic("llvm.ctlz", {operand() & kAllLanes, boolean(false)})};
  }
}

// The instructions of SPV_KHR_shader_ballot and SPV_KHR_subgroup_vote are those of the core without a scope.
spv::Op core_form_of(spv::Op op) {
  switch (op) {
    case spv::OpSubgroupBallotKHR: return spv::OpGroupNonUniformBallot;
    case spv::OpSubgroupFirstInvocationKHR: return spv::OpGroupNonUniformBroadcastFirst;
    case spv::OpSubgroupReadInvocationKHR: return spv::OpGroupNonUniformBroadcast;
    case spv::OpSubgroupAllKHR: return spv::OpGroupNonUniformAll;
    case spv::OpSubgroupAnyKHR: return spv::OpGroupNonUniformAny;
    case spv::OpSubgroupAllEqualKHR: return spv::OpGroupNonUniformAllEqual;
    default: return op;
  }
}

}  // namespace

Value subgroup_input(spv::BuiltIn built_in, uint32_t component) {
  const auto bits = [&](int (*of)(int)) {
    return component == 0 ? per_lane([&](int lane) { return of(lane) & kAllLanes; }) : 0;
  };
  switch (built_in) {
    case spv::BuiltInSubgroupSize: return kLanes;
    case spv::BuiltInSubgroupLocalInvocationId: return lane_indices();
    case spv::BuiltInSubgroupEqMask: return bits([](int lane) { return 1 << lane; });
    case spv::BuiltInSubgroupGeMask: return bits([](int lane) { return -(1 << lane); });
    case spv::BuiltInSubgroupGtMask: return bits([](int lane) { return -(2 << lane); });
    case spv::BuiltInSubgroupLeMask: return bits([](int lane) { return (2 << lane) - 1; });
    case spv::BuiltInSubgroupLtMask: return bits([](int lane) { return (1 << lane) - 1; });
    default: return 0;
  }
}

bool translate_subgroup(Translation& translation, const Instruction& instruction) {
  if (const spv::Op core = core_form_of(instruction.op); core != instruction.op) {
    SpirvWords operands = {0};
    operands.insert(operands.end(), instruction.operands.begin(), instruction.operands.end());
    return translate_subgroup(translation, {core, instruction.type, instruction.result, operands, instruction.used});
  }
  if (instruction.op < spv::OpGroupNonUniformElect || instruction.op > spv::OpGroupNonUniformQuadSwap) return false;

  if (instruction.op >= spv::OpGroupNonUniformIAdd && instruction.op <= spv::OpGroupNonUniformLogicalXor) {
    Values scalars = translation.numbers(instruction[2]);
    for (Value& scalar : scalars) scalar = combine_lanes(translation, instruction, scalar);
    translation.define_numbers(instruction, scalars);
  } else if (const Value sources = sources_of(translation, instruction)) {
    Values scalars = translation.get(instruction[1]);
    for (Value& scalar : scalars) scalar = permute(scalar, sources);
    translation.define(instruction, scalars);
  } else {
    translation.define(instruction, translate_vote(translation, instruction));
  }
  return true;
}

}  // namespace reprise::executor
