// The analysis and the schedules check each other: without a finding, no legal order and no poison may change a hash.
// REPRISE_TEST_SCHEDULES is the number of schedules for each twin.
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "tests/support/files.h"
#include "tests/sync/report.h"

namespace reprise::sync {
namespace {

using namespace support;

std::vector<std::string> hashes_of(const Capture& capture, const Arguments& options = {}) {
  return split_lines(output_of({reprise({"replay", capture.path(), "--hashes"}) + options}));
}

Arguments schedule(uint32_t index, bool poisons) {
  const Arguments order = {"--schedule", index == 0 ? "reverse" : std::to_string(index)};
  return poisons ? order + Arguments{"--poison"} : order;
}

// Reading the buffers back at the end is the test's own doing.
std::vector<Finding> faults_of(const Capture& capture) {
  std::vector<Finding> faults = check(capture).faults();
  std::erase_if(faults,
                [](const Finding& each) { return each.kind == "read-after-write" && each.second.name == "host"; });
  return faults;
}

// The parameter is the first seed.
using RandomOutcomes = testing::TestWithParam<uint32_t>;

TEST_P(RandomOutcomes, DifferOnlyWhereThereIsAFinding) {
  constexpr uint32_t kSeeds = 40;
  const ScratchFolder scratch;
  const Capture capture = record_with_contents(
      scratch / "random.rpr", {REPRISE_RANDOM_PROGRAM, std::to_string(GetParam()), std::to_string(kSeeds)});

  // Each resource's name starts with its seed.
  const auto seed_of = [](const std::string& name) { return name.substr(0, name.find(':')); };
  std::set<std::string> faulty;
  for (const Finding& finding : faults_of(capture)) faulty.insert(seed_of(finding.resource));

  std::map<uint64_t, std::string> names;
  for (const Json& call : capture.find("vkSetDebugUtilsObjectNameEXT"))
    names[call.at("args").at("pNameInfo").at("objectHandle")] = call.at("args").at("pNameInfo").at("pObjectName");
  const Json readbacks = capture.find("Readback");
  const std::vector<std::string> usual = hashes_of(capture);
  ASSERT_EQ(usual.size(), readbacks.size());

  std::set<std::string> differing;
  for (const bool poisons : {false, true}) {
    for (uint32_t index = 0; index < 20; ++index) {
      const std::vector<std::string> other = hashes_of(capture, schedule(index, poisons));
      ASSERT_EQ(other.size(), usual.size());
      for (size_t i = 0; i < usual.size(); ++i) {
        if (other[i] == usual[i]) continue;
        const std::string& name = names.at(readbacks[i].at("args").at("resource"));
        differing.insert(seed_of(name));
        EXPECT_TRUE(faulty.contains(seed_of(name))) << name << " differs under schedule " << index;
      }
    }
  }
  EXPECT_GT(differing.size(), 0U) << "none of the faults shows";
}

INSTANTIATE_TEST_SUITE_P(, RandomOutcomes,
                         testing::Values(number_from("REPRISE_TEST_FIRST_SEED", 1),
                                         number_from("REPRISE_TEST_FIRST_SEED", 1) + 40));

TEST(TwinOutcomes, GoodTwinsHaveOnlyOne) {
  const uint32_t schedules = number_from("REPRISE_TEST_SCHEDULES", 1);
  const ScratchFolder scratch;
  size_t compared = 0;
  for (const std::string& name : split_lines(output_of({{REPRISE_TWIN_PROGRAM, "--list"}}))) {
    if (name == "long_run") continue;
    const Capture capture = record_with_contents(scratch / "twin.rpr", twin(name, true));
    const std::vector<std::string> usual = hashes_of(capture);
    if (usual.empty()) continue;

    bool is_same = true;
    for (uint32_t index = 0; index < schedules; ++index) {
      is_same &= hashes_of(capture, schedule(index, true)) == usual;
      if (schedules > 1) is_same &= hashes_of(capture, schedule(index, false)) == usual;
    }
    EXPECT_TRUE(is_same || !faults_of(capture).empty()) << name;
    compared += is_same ? 1 : 0;
  }
  EXPECT_GE(compared, 60U);
}

TEST(TwinOutcomes, ReverseOrderShowsARaceWithinAQueueAcrossQueuesAndWithTheHost) {
  const ScratchFolder scratch;
  for (const char* name : {"s1_copy_then_read", "s15_across_secondaries", "s30_barrier_across_queues",
                           "s31_wrong_wait_stage", "s41_overwrite_in_flight"}) {
    const Capture capture = record_with_contents(scratch / "twin.rpr", twin(name, false));
    EXPECT_NE(hashes_of(capture, schedule(0, false)), hashes_of(capture)) << name;
    EXPECT_EQ(hashes_of(capture, {"--schedule", "in-order"}), hashes_of(capture)) << name;
  }
}

TEST(TwinOutcomes, PoisonShowsWhatNoOrderCan) {
  const ScratchFolder scratch;
  for (const char* name : {"s4_order_without_memory", "s10_never_made_visible", "s39_ownership_skipped",
                           "s40_host_write_then_submit", "transition_from_wrong_layout"}) {
    const Capture capture = record_with_contents(scratch / "twin.rpr", twin(name, false));
    EXPECT_EQ(hashes_of(capture, schedule(0, false)), hashes_of(capture)) << name;
    EXPECT_NE(hashes_of(capture, {"--poison"}), hashes_of(capture)) << name;
  }
}

// Without contents, it copies new memory to the host.
TEST(TwinOutcomes, NewMemoryIsPoisoned) {
  const ScratchFolder scratch;
  const Capture capture = record(scratch / "twin.rpr", twin("s42_readback_with_only_a_fence", true));
  EXPECT_NE(hashes_of(capture, {"--poison"}), hashes_of(capture));
}

TEST(TwinOutcomes, AReadbackIsProvedByItsBytes) {
  const ScratchFolder scratch;
  const Capture capture = record_with_contents(scratch / "twin.rpr", twin("s1_copy_then_read", false));
  const Outcome outcome =
      run({reprise({"prove", capture.path(), "--finding", "1", "--json", "--out", scratch / "out"})});
  ASSERT_EQ(outcome.status, 1) << outcome;

  const Json proof = Json::parse(outcome.out).at("proofs").at(0);
  EXPECT_EQ(proof.at("means"), "overtaking");
  EXPECT_EQ(proof.at("fix").at("agree"), true);
  const std::string usual = read_file(proof.at("usual").at("file"));
  const std::string other = read_file(proof.at("other").at("file"));
  ASSERT_EQ(usual.size(), other.size());
  size_t differing = 0;
  for (size_t i = 0; i < usual.size(); ++i) differing += usual[i] != other[i] ? 1 : 0;
  EXPECT_GT(differing, 0U);
  EXPECT_EQ(proof.at("output").at("bytes"), differing);
}

// The checker cannot tell these from their bad twins.
TEST(TwinOutcomes, AFalseAlarmIsNotProved) {
  const ScratchFolder scratch;
  for (const char* name : {"s45_descriptor_indexing", "s46_disjoint_bytes", "s48_shared_mesh_buffer"}) {
    const Capture capture = record_with_contents(scratch / "twin.rpr", twin(name, true));
    const Outcome outcome = run({reprise({"prove", capture.path(), "--out", scratch / "out"})});
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_NE(outcome.out.find("no visible effect in this capture"), std::string::npos) << outcome;
  }
}

TEST(TwinOutcomes, ADeadlockIsReportedWithItsCycle) {
  const ScratchFolder scratch;
  const Capture capture = record(scratch / "twin.rpr", twin("s33_both_on_one_queue", false));
  for (const Arguments& command : {Arguments{"prove"}, Arguments{"replay", "--schedule", "7"}}) {
    const Outcome outcome = run({reprise(command + Arguments{capture.path()})});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_NE(outcome.err.find("waits for semaphore \"timeline\", and call"), std::string::npos) << outcome;
    EXPECT_NE(outcome.err.find("is behind the wait on the same queue"), std::string::npos) << outcome;
  }
}

}  // namespace
}  // namespace reprise::sync
