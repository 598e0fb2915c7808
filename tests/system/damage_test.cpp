// Every subcommand on captures that are cut, have a flipped bit, or once crashed a fuzzer.
#include <cstdlib>
#include <filesystem>
#include <random>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

class Damage : public SystemTest {
 protected:
  std::vector<Arguments> jobs() const {
    const std::string& file = capture.path();
    return {{"dump", file, "--all"},
            {"info", file, "--json"},
            {"check", file},
            {"check", file, "--exact"},
            {"replay", file, "--hashes"},
            {"prove", file, "--out", scratch / "proofs"},
            {"trim", file, "--frames", "all", "-o", scratch / "trimmed.rpr"},
            {"diff", file, "--driver", "executor", "--driver", "executor", "--out", scratch / "diff"},
            {"view", file, "--size", "800x500", "--screenshot", scratch / "view.png"}};
  }

  // The limit on data is one on address space that can be written, so the threads are kept few.
  static Outcome run_capped(const Arguments& job) {
    return run({Arguments{"prlimit", "--data=4000000000", "--cpu=60"} + reprise(job),
                {{"REPRISE_THREADS", "2"}, {"REPRISE_TIMEOUT", "10"}}});
  }

  static AssertionResult ends_well(const Outcome& outcome) {
    if (outcome.status < 0 || outcome.status > 2 || contains(outcome.err, "crashed with") ||
        (outcome.status == 2 && messages(outcome).empty()))
      return testing::AssertionFailure() << outcome;
    return testing::AssertionSuccess();
  }
};

class DamagedCopies : public Damage, public testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(, DamagedCopies, testing::Values("race", "trimmed"),
                         [](const auto& info) { return info.param; });

TEST_P(DamagedCopies, GiveTheWholeResultOrSayWhyNot) {
  const std::string whole = read_file(REPRISE_FROZEN_FOLDER "/" + GetParam() + ".rpr");
  write_file(capture.path(), whole);
  std::vector<Outcome> sound;
  for (const Arguments& job : jobs()) sound.push_back(run_capped(job));
  ASSERT_TRUE(exited(sound.front(), 0));

  const char* wanted = std::getenv("REPRISE_TEST_DAMAGED");
  for (int seed = 0; seed < (wanted ? std::atoi(wanted) : 24); ++seed) {
    std::mt19937 random(seed);
    std::string bytes = whole;
    const size_t place = random() % bytes.size();
    bytes[place] = static_cast<char>(bytes[place] ^ 1 << random() % 8);
    if (seed % 3 == 0) bytes.resize(place);
    write_file(capture.path(), bytes);

    for (size_t i = 0; i < sound.size(); ++i) {
      const Outcome outcome = run_capped(jobs()[i]);
      ASSERT_TRUE(ends_well(outcome)) << "seed " << seed;
      const bool is_as_sound = outcome.status == sound[i].status && outcome.out == sound[i].out;
      const bool says_so = outcome.status == 2 || contains(outcome.out + outcome.err, "incomplete") ||
                           contains(outcome.out, "\"complete\": false");
      ASSERT_TRUE(says_so || (is_as_sound && bytes.size() == whole.size())) << "seed " << seed << ": " << outcome;
    }
  }
}

TEST_F(Damage, NothingThatCrashedAFuzzerStillDoes) {
  const std::filesystem::path folder = REPRISE_FROZEN_FOLDER "/../fuzz/regressions";
  const std::vector<std::string> names = list_folder(folder);
  ASSERT_FALSE(names.empty());
  for (const std::string& name : names) {
    write_file(capture.path(), read_file(folder / name));
    for (const Arguments& job : jobs()) EXPECT_TRUE(ends_well(run_capped(job))) << name;
  }
}

TEST_F(Damage, ADriversCrashIsReportedWithItsCall) {
  record("three_submits");
  const int call = capture.find("vkCmdFillBuffer").at(0).at("call");

  const Outcome outcome = capture.replay({}, with_quirks("crashing-fill"));
  EXPECT_TRUE(refused(outcome, "at call " + std::to_string(call) + " (vkCmdFillBuffer)", "crashed with SIGSEGV"));
}

}  // namespace
}  // namespace reprise::system_tests
