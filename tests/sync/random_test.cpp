// `reprise check` against the oracle. REPRISE_TEST_SEEDS is the number of programs, and REPRISE_TEST_FIRST_SEED the
// first. To look at one: reprise record --driver executor -- reprise-random-program SEED 1
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/files.h"
#include "tests/sync/random/generator.h"
#include "tests/sync/random/oracle.h"
#include "tests/sync/report.h"

namespace reprise::sync::random {
namespace {

constexpr uint32_t kDefaultSeeds = 600;
constexpr uint32_t kSeedsInCapture = 50;

// One seed's program, with the oracle's verdict and the findings on its resources.
class Comparison {
 public:
  Comparison(uint32_t seed, const Report& report, const std::map<uint64_t, Call>& calls)
      : seed_(seed), program_(generate(seed)), verdict_(judge(program_)), calls_(calls) {
    for (const Finding& finding : report.faults()) {
      if (finding.resource.starts_with(std::to_string(seed) + ":")) findings_.push_back(finding);
    }
  }

  bool is_clean() const { return verdict_.is_clean(); }
  size_t finding_count() const { return findings_.size(); }

  void expect_agreement() const {
    std::ostringstream faults;
    for (const Finding& finding : findings_) {
      if (!is_sound(finding)) faults << "false alarm: " << finding << '\n';
    }
    for (int resource = 0; resource < kResourceCount; ++resource) {
      if (!is_complete(resource))
        faults << "no earliest hazard is reported on " << resource_name(seed_, resource) << '\n';
    }
    EXPECT_TRUE(faults.str().empty()) << "seed " << seed_ << ": " << faults.str() << describe();
  }

 private:
  std::string label_of(const Access& access) const { return command_label(seed_, access.list, access.command); }

  // Most drivers order two render passes, so that hazard is a warning of a kind of its own.
  static bool is_between_passes(const Finding& finding) { return finding.kind == "unordered-passes"; }
  static bool is_hazard(const Finding& finding) { return finding.is_error() || is_between_passes(finding); }

  bool names(const Finding& finding, const Hazard& hazard) const {
    const bool has_passes = hazard.first.scope.stages == kColor && hazard.second.scope.stages == kColor;
    return (is_between_passes(finding) ? has_passes : finding.kind == hazard.kind()) &&
           finding.resource == resource_name(seed_, hazard.first.region.resource) &&
           calls_.at(finding.first.call).label == label_of(hazard.first) &&
           calls_.at(finding.second.call).label == label_of(hazard.second);
  }

  bool is_sound(const Finding& finding) const {
    return std::ranges::any_of(verdict_.hazards, [&](const Hazard& hazard) {
      // After a transition, that is an error if no dependency names the stage.
      if (hazard.lacks_only_visibility)
        return (!finding.is_error() || hazard.first.is_transition()) && names(finding, hazard);

      // What layout an image is in depends on who wins a race with a transition.
      if (finding.kind == "layout-mismatch") {
        return finding.resource == resource_name(seed_, hazard.first.region.resource) &&
               (hazard.first.is_transition() || hazard.second.is_transition());
      }
      return is_hazard(finding) && names(finding, hazard);
    });
  }

  bool is_complete(int resource) const {
    bool has_hazard = false;
    for (const Hazard& hazard : verdict_.hazards) {
      if (hazard.lacks_only_visibility || hazard.first.region.resource != resource) continue;

      has_hazard = true;
      const auto reports_it = [&](const Finding& finding) { return is_hazard(finding) && names(finding, hazard); };
      if (hazard.is_earliest && std::ranges::any_of(findings_, reports_it)) return true;
    }
    return !has_hazard || (resource >= kBufferCount && verdict_.relies_on_transition_order);
  }

  std::string describe() const {
    std::ostringstream text;
    text << program_;
    for (const Hazard& hazard : verdict_.hazards) {
      text << "oracle: " << hazard.kind() << " on " << resource_name(seed_, hazard.first.region.resource) << " from "
           << label_of(hazard.first) << " to " << label_of(hazard.second)
           << (hazard.lacks_only_visibility ? ", disputed" : "") << (hazard.is_earliest ? ", earliest\n" : "\n");
    }
    for (const Finding& finding : findings_) text << "check: " << finding << '\n';
    return text.str();
  }

  uint32_t seed_;
  Program program_;
  Verdict verdict_;
  const std::map<uint64_t, Call>& calls_;
  std::vector<Finding> findings_;
};

// Records the seeds' programs as one capture. Returns how many of them have no hazard.
uint32_t compare_with_oracle(uint32_t first, uint32_t count) {
  const support::ScratchFolder scratch;
  const support::Capture capture =
      record(scratch / "random.rpr", {REPRISE_RANDOM_PROGRAM, std::to_string(first), std::to_string(count)});
  const Report report = check(capture);
  const std::map<uint64_t, Call> calls = list_calls(capture);

  uint32_t clean = 0;
  size_t compared = 0;
  for (uint32_t seed = first; seed < first + count; ++seed) {
    const Comparison comparison(seed, report, calls);
    comparison.expect_agreement();
    compared += comparison.finding_count();
    clean += comparison.is_clean() ? 1 : 0;
  }
  EXPECT_EQ(compared, report.faults().size()) << "a finding names none of the programs' resources:\n" << report;
  return clean;
}

TEST(RandomPrograms, CheckAgreesWithTheOracle) {
  const uint32_t first_seed = number_from("REPRISE_TEST_FIRST_SEED", 1);
  const uint32_t seed_count = number_from("REPRISE_TEST_SEEDS", kDefaultSeeds);

  uint32_t clean = 0;
  for (uint32_t done = 0; done < seed_count; done += kSeedsInCapture)
    clean += compare_with_oracle(first_seed + done, std::min(kSeedsInCapture, seed_count - done));

  if (seed_count >= kSeedsInCapture) {
    EXPECT_NEAR(clean, 0.5 * seed_count, 0.1 * seed_count);
  }
}

// The hashes without their numbers.
std::vector<std::string> hashes_of(const support::Capture& capture) {
  std::vector<std::string> hashes;
  for (const std::string& line : support::split_lines(
           support::output_of({support::reprise({"replay", capture.path(), "--driver", "executor", "--hashes"})}))) {
    if (line.starts_with("readback ")) hashes.push_back(line.substr(line.rfind(' ')));
  }
  return hashes;
}

// Even seeds have no hazard.
TEST(RandomPrograms, CutAtAnyFrameGiveTheHashesOfTheWhole) {
  const support::ScratchFolder scratch;
  const uint32_t first_seed = number_from("REPRISE_TEST_FIRST_SEED", 1) / 2 * 2;
  for (uint32_t seed = first_seed; seed < first_seed + number_from("REPRISE_TEST_SEEDS", kDefaultSeeds) / 5;
       seed += 2) {
    const support::Arguments program{REPRISE_RANDOM_PROGRAM, std::to_string(seed), "1", "--read-back"};
    const support::Capture whole = record(scratch / "whole.rpr", program);
    const std::vector<std::string> expected = hashes_of(whole);
    ASSERT_EQ(expected.size(), kResourceCount) << "seed " << seed;

    const std::string frames = std::to_string(Dice(seed).between(2, whole.info().at("frames").get<int>())) + "-";
    const support::Capture trimmed(scratch / "trimmed.rpr");
    support::output_of({support::reprise({"trim", whole.path(), "--frames", frames, "-o", trimmed.path()})});
    const support::Capture live(scratch / "live.rpr");
    support::output_of(live.record_command(program, {"--driver", "executor", "--frames", frames}));

    EXPECT_EQ(hashes_of(trimmed), expected) << "seed " << seed << ", frames " << frames;
    EXPECT_EQ(hashes_of(live), expected) << "seed " << seed << ", frames " << frames;
  }
}

// In these two, a later barrier relies on that.
TEST(RandomPrograms, SettingAnEventMakesWritesAvailable) {
  compare_with_oracle(6582, 1);
  compare_with_oracle(7083, 1);
}

// The draft's barriers are derived without the oracle, so this sets each against the other.
TEST(Oracle, FindsEveryDraftClean) {
  for (uint32_t seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const Program program = draft(dice);
    EXPECT_TRUE(judge(program).is_clean()) << program;
  }
}

// The kinds of hazard when buffer 0 is written, the calls are made, and it is read.
std::vector<std::string> hazards_across(const std::vector<std::vector<RegionBarrier>>& calls) {
  const Region written{0, 0, 2};
  List list{.commands = {{Verb::kCopy, {{1, 0, 2}, written}}}};
  for (const std::vector<RegionBarrier>& barriers : calls) list.commands.push_back({.barriers = barriers});
  list.commands.push_back({Verb::kCopy, {written, {2, 0, 2}}});

  std::vector<std::string> kinds;
  for (const Hazard& hazard : judge({{list}, {{.queue = 0, .list = 0}}}).hazards) kinds.push_back(hazard.kind());
  return kinds;
}

TEST(Oracle, KnowsChainsAndRanges) {
  const std::vector<std::string> none;
  const std::vector<std::string> hazard{"read-after-write"};

  EXPECT_EQ(hazards_across({}), hazard);
  EXPECT_EQ(hazards_across({{{kCopyWrite, kCopyRead}}}), none);
  EXPECT_EQ(hazards_across({{{kCopyWrite, kCopyRead, {0, 0, 1}}}}), hazard);
  EXPECT_EQ(hazards_across({{{{kBottomOfPipe}, {kTopOfPipe}}}}), hazard);
  EXPECT_EQ(hazards_across({{{kCopyWrite, {kVertex}}}, {{{kFragment}, kCopyRead}}}), none);
  EXPECT_EQ(hazards_across({{{kCopyWrite, {kFragment}}}, {{{kVertex}, kCopyRead}}}), hazard);
  EXPECT_EQ(hazards_across({{{kCopyWrite, {kVertex}}, {{kFragment}, kCopyRead}}}), hazard);
  EXPECT_EQ(hazards_across({{{{kCopy}, kCopyRead}}, {{kCopyWrite, {kCopy}}}}), hazard);
}

}  // namespace
}  // namespace reprise::sync::random
