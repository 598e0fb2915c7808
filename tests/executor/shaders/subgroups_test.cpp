// Subgroup operations, at whatever size the driver reports.
#include <algorithm>
#include <bit>
#include <span>

#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {
namespace {

// One invocation's view of its subgroup.
struct Lanes {
  uint32_t own;
  std::span<const uint32_t> values;
  uint64_t active;

  uint32_t value() const { return values[own]; }

  // Over the active lanes from `first` up to but not including `end`.
  uint32_t fold(uint32_t start, uint32_t (*combine)(uint32_t, uint32_t), uint32_t first = 0, uint32_t end = 64) const {
    for (uint32_t i = first; i < std::min<size_t>(end, values.size()); ++i) {
      if ((active >> i & 1) != 0) start = combine(start, values[i]);
    }
    return start;
  }

  uint64_t odd() const {
    uint64_t ballot = 0;
    for (size_t i = 0; i < values.size(); ++i) ballot |= uint64_t{values[i] % 2} << i;
    return ballot & active;
  }
};

using L = const Lanes&;

struct SubgroupCase {
  std::string glsl;  // Of the lane's `uint v` and its number `lane`.
  uint64_t (*expected)(L);
};

// If `divergent`, the lanes whose value is a multiple of 3 are inactive.
void expect_in_subgroups(const std::vector<SubgroupCase>& cases, VkSubgroupFeatureFlags needed, bool divergent) {
  constexpr uint32_t kInvocations = 192;

  Gpu gpu;
  require((gpu.properties11.subgroupSupportedOperations & needed) == needed, "subgroup operations");
  const uint32_t size = gpu.properties11.subgroupSize;

  std::string source = R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) buffer In { uint values[]; };
      layout(binding = 1) buffer Out { uint results[][192]; };
      layout(push_constant) uniform Push { bool divergent; };
      void main() {
        uint lane = gl_SubgroupInvocationID;
        uint id = gl_WorkGroupID.x * 64 + gl_SubgroupID * gl_SubgroupSize + lane;
        uint v = values[id];
        if (divergent && v % 3 == 0) return;
        uvec4 odd = subgroupBallot(v % 2 == 1);)";
  for (size_t i = 0; i < cases.size(); ++i)
    source += "results[" + std::to_string(i) + "][id] = uint(" + cases[i].glsl + ");\n";

  const Words values = Random(6).words(kInvocations);
  const Buffer output = gpu.buffer(cases.size() * kInvocations * 4);
  compute(gpu,
          {source + "}", {storage(gpu.buffer_of(values)), storage(output)}, {kInvocations / 64, 1, 1}, {divergent}});
  const Words results = output.read();

  for (size_t i = 0; i < cases.size(); ++i) {
    for (uint32_t id = 0; id < kInvocations; ++id) {
      Lanes lanes = {id % size, {&values[id - id % size], size}, 0};
      for (uint32_t lane = 0; lane < size; ++lane)
        lanes.active |= uint64_t{!divergent || lanes.values[lane] % 3 != 0} << lane;

      const auto expected = static_cast<uint32_t>((lanes.active >> lanes.own & 1) != 0 ? cases[i].expected(lanes) : 0);
      if (results[i * kInvocations + id] == expected) continue;
      ADD_FAILURE() << cases[i].glsl << " in invocation " << id << " is " << results[i * kInvocations + id] << ", not "
                    << expected;
      break;
    }
  }
}

uint32_t add(uint32_t a, uint32_t b) {
  return a + b;
}

uint32_t larger(uint32_t a, uint32_t b) {
  return std::max(a, b);
}

uint32_t signed_smaller(uint32_t a, uint32_t b) {
  return std::min<int32_t>(a, b);
}

uint32_t add_low_byte(uint32_t a, uint32_t b) {
  return a + b % 256;
}

#define GIVES(expression) [](L l) -> uint64_t { return (expression); }
#define FOLDS(start, expression) GIVES(l.fold(start, [](uint32_t a, uint32_t b) -> uint32_t { return (expression); }))

TEST(Subgroups, VoteAndBallotAmongActiveLanes) {
  const std::vector<SubgroupCase> cases = {
      {"gl_NumSubgroups", GIVES(64 / l.values.size())},
      {"subgroupElect()", GIVES(static_cast<uint32_t>(std::countr_zero(l.active)) == l.own)},
      {"subgroupAll(v % 3 != 0)", FOLDS(1, a != 0 && b % 3 != 0)},
      {"subgroupAny(v % 15 == 0)", FOLDS(0, a != 0 || b % 15 == 0)},
      {"subgroupAllEqual(v % 3 != 0)",
       GIVES(l.fold(1, [](uint32_t a, uint32_t b) -> uint32_t { return a != 0 && b % 3 != 0; }))},
      {"subgroupAllEqual(vec2(1, lane)) || !subgroupAllEqual(vec2(1, gl_SubgroupID))",
       GIVES(std::popcount(l.active) == 1)},
      {"subgroupBroadcastFirst(v)", GIVES(l.values[std::countr_zero(l.active)])},
      {"subgroupBroadcast(v, subgroupBallotFindMSB(subgroupBallot(true)))",
       GIVES(l.values[63 - std::countl_zero(l.active)])},
      {"odd.x + odd.z + odd.w", GIVES(l.odd())},
      {"subgroupInverseBallot(uvec4(0x5555, 0, 0, 0))", GIVES(l.own < 16 && l.own % 2 == 0)},
      {"subgroupBallotBitExtract(odd, lane ^ 1)", GIVES(l.odd() >> (l.own ^ 1) & 1)},
      {"subgroupBallotBitCount(odd)", GIVES(std::popcount(l.odd()))},
      {"subgroupBallotBitCount(uvec4(~0u))", GIVES(l.values.size())},
      {"subgroupBallotInclusiveBitCount(odd)", GIVES(std::popcount(l.odd() & ((2ULL << l.own) - 1)))},
      {"subgroupBallotExclusiveBitCount(odd)", GIVES(std::popcount(l.odd() & ((1ULL << l.own) - 1)))},
      {"subgroupBallotFindLSB(odd | 8)", GIVES(std::countr_zero(l.odd() | 8))},
      {"gl_SubgroupEqMask.x", GIVES(1ULL << l.own)},
      {"gl_SubgroupLtMask.x", GIVES((1ULL << l.own) - 1)},
      {"gl_SubgroupLeMask.x", GIVES((2ULL << l.own) - 1)},
      {"gl_SubgroupGeMask.x", GIVES((1ULL << l.values.size()) - (1ULL << l.own))},
      {"gl_SubgroupGtMask.x", GIVES((1ULL << l.values.size()) - (2ULL << l.own))},
  };
  for (const bool divergent : {false, true}) expect_in_subgroups(cases, VK_SUBGROUP_FEATURE_VOTE_BIT, divergent);
}

TEST(Subgroups, ReduceAndScanActiveLanes) {
  const std::vector<SubgroupCase> cases = {
      {"subgroupAdd(v)", GIVES(l.fold(0, add))},
      {"subgroupAdd(3)", GIVES(3 * std::popcount(l.active))},
      {"subgroupMul(v | 1)", FOLDS(1, a * (b | 1))},
      {"subgroupMin(v)", FOLDS(~0U, std::min(a, b))},
      {"subgroupMax(v)", GIVES(l.fold(0, larger))},
      {"subgroupMin(int(v))", GIVES(l.fold(INT32_MAX, signed_smaller))},
      {"subgroupMax(int(v))", FOLDS(0x80000000, std::max<int32_t>(a, b))},
      {"subgroupAnd(v | v >> 8 | v << 8)", FOLDS(~0U, a & (b | b >> 8 | b << 8))},
      {"subgroupOr(v & v >> 8 & v << 8)", FOLDS(0, a | (b & b >> 8 & b << 8))},
      {"subgroupXor(v)", FOLDS(0, a ^ b)},
      {"subgroupXor(v % 2 == 1)", GIVES(std::popcount(l.odd()) % 2)},
      {"subgroupAnd(v % 3 != 0)", FOLDS(1, a != 0 && b % 3 != 0)},
      {"subgroupOr(v % 15 == 0)", FOLDS(0, a != 0 || b % 15 == 0)},
      {"subgroupAdd(vec2(0, v % 256)).y", GIVES(l.fold(0, add_low_byte))},
      {"subgroupMul(float(v % 2 + 1))", GIVES(1ULL << std::popcount(l.odd()))},
      {"subgroupMin(float(v % 256 + 1))", FOLDS(999, std::min(a, b % 256 + 1))},
      {"-subgroupMax(-float(v % 256 + 1))", FOLDS(999, std::min(a, b % 256 + 1))},
      {"subgroupInclusiveAdd(v)", GIVES(l.fold(0, add, 0, l.own + 1))},
      {"subgroupExclusiveAdd(v)", GIVES(l.fold(0, add, 0, l.own))},
      {"subgroupInclusiveMax(v)", GIVES(l.fold(0, larger, 0, l.own + 1))},
      {"subgroupExclusiveMin(int(v))", GIVES(l.fold(INT32_MAX, signed_smaller, 0, l.own))},
      {"subgroupExclusiveAdd(float(v % 256))", GIVES(l.fold(0, add_low_byte, 0, l.own))},
      {"isinf(subgroupExclusiveMin(float(v)))", GIVES(static_cast<uint32_t>(std::countr_zero(l.active)) == l.own)},
      {"subgroupAdd(uint8_t(v))", GIVES(l.fold(0, add) % 256)},
      {"subgroupInclusiveAdd(uint16_t(v))", GIVES(l.fold(0, add, 0, l.own + 1) % 65536)},
      {"subgroupMax(uint64_t(v) << 20) >> 20", GIVES(l.fold(0, larger))},
      {"subgroupAdd(double(v % 256))", GIVES(l.fold(0, add_low_byte))},
      {"subgroupAdd(float16_t(v % 2))", GIVES(std::popcount(l.odd()))},
  };
  for (const bool divergent : {false, true}) expect_in_subgroups(cases, VK_SUBGROUP_FEATURE_ARITHMETIC_BIT, divergent);
}

TEST(Subgroups, ReduceInClusters) {
  const std::vector<SubgroupCase> cases = {
      {"subgroupClusteredAdd(v, 1)", GIVES(l.value())},
      {"subgroupClusteredAdd(v, 4)", GIVES(l.fold(0, add, l.own & ~3, (l.own | 3) + 1))},
      {"subgroupClusteredMax(v, 2)", GIVES(l.fold(0, larger, l.own & ~1, (l.own | 1) + 1))},
      {"subgroupClusteredMin(int(v), 8)", GIVES(l.fold(INT32_MAX, signed_smaller, l.own & ~7, (l.own | 7) + 1))},
  };
  for (const bool divergent : {false, true}) expect_in_subgroups(cases, VK_SUBGROUP_FEATURE_CLUSTERED_BIT, divergent);
}

TEST(Subgroups, ShuffleAndSwap) {
  const std::vector<SubgroupCase> cases = {
      {"subgroupBroadcast(v, 3)", GIVES(l.values[3])},
      {"subgroupShuffle(v, v % gl_SubgroupSize)", GIVES(l.values[l.value() % l.values.size()])},
      {"subgroupShuffle(u64vec2(0, v), lane / 2).y", GIVES(l.values[l.own / 2])},
      {"subgroupShuffleXor(v, 5)", GIVES(l.values[l.own ^ 5])},
      {"subgroupShuffleXor(v % 2 == 1, 1)", GIVES(l.values[l.own ^ 1] % 2)},
      {"subgroupShuffleUp(v, 2) * uint(lane >= 2)", GIVES(l.own >= 2 ? l.values[l.own - 2] : 0)},
      {"subgroupShuffleDown(v, 3) * uint(lane + 3 < gl_SubgroupSize)",
       GIVES(l.own + 3 < l.values.size() ? l.values[l.own + 3] : 0)},
      {"subgroupQuadBroadcast(v, 2)", GIVES(l.values[(l.own & ~3) + 2])},
      {"subgroupQuadSwapHorizontal(v)", GIVES(l.values[l.own ^ 1])},
      {"subgroupQuadSwapVertical(v)", GIVES(l.values[l.own ^ 2])},
      {"subgroupQuadSwapDiagonal(v)", GIVES(l.values[l.own ^ 3])},
  };
  expect_in_subgroups(
      cases, VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT,
      false);
}

#undef FOLDS
#undef GIVES

// The loop with which programs make a divergent index uniform. The last subgroup is not full.
TEST(Subgroups, ServeOneValueAtATime) {
  Gpu gpu;
  const uint32_t size = gpu.properties11.subgroupSize;
  const Buffer peers = gpu.buffer(37 * 4);
  compute(gpu, {R"(
      layout(local_size_x = 37) in;
      layout(binding = 0) buffer Out { uint peers[]; };
      void main() {
        uint id = gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
        for (bool done = false; !done;) {
          if (subgroupBroadcastFirst(id % 3) == id % 3) {
            peers[id] = subgroupAdd(1);
            done = true;
          }
        }
      })",
                {storage(peers)}});

  EXPECT_TRUE(holds(peers, [&](uint32_t id) {
    const Words ids = counting(37);
    return std::count_if(ids.begin(), ids.end(),
                         [&](uint32_t other) { return other / size == id / size && other % 3 == id % 3; });
  }));
}

}  // namespace
}  // namespace reprise::executor_tests
