// `reprise prove`, the schedules and the exact check, on the demo program.
#include <gmock/gmock.h>

#include <csignal>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "tests/support/capture.h"
#include "tests/support/displays.h"
#include "tests/support/files.h"

namespace reprise::bugs_tests {
namespace {

using namespace support;
using testing::HasSubstr;

class Proving : public testing::Test {
 protected:
  void record(const Arguments& options = {}, const char* frames = "4") const {
    output_of(capture.record_command(Arguments{REPRISE_DEMO_PROGRAM, "--frames", frames, "--size", "160x90"} + options,
                                     {"--driver", "executor"}, x_display()));
  }

  std::string hashes(const Arguments& options = {}) const {
    return output_of({reprise({"replay", capture.path(), "--hashes"}) + options});
  }

  // Runs a command that a proof has printed, and returns the screenshot that it writes.
  std::string picture_from(const std::string& command) const {
    const std::string folder = std::filesystem::path(reprise_path()).parent_path();
    output_of({{"sh", "-c", command}, {{"PATH", folder + ":/usr/bin:/bin"}}});
    const std::string out = command.substr(command.rfind("--out '") + 7);
    const std::string path = out.substr(0, out.size() - 1);
    return read_file(path + "/" + list_folder(path).at(0));
  }

  const ScratchFolder scratch;
  const Capture capture{scratch / "the demo.rpr"};
};

TEST_F(Proving, TheCleanDemoHasOneOutcome) {
  record();
  const std::string usual = hashes();
  for (const char* schedule : {"in-order", "reverse", "1", "2", "3", "18446744073709551615"})
    EXPECT_EQ(hashes({"--schedule", schedule, "--poison"}), usual) << schedule;

  EXPECT_EQ(output_of({reprise({"prove", capture.path()})}), "there is no finding to prove\n");
  EXPECT_THAT(output_of({reprise({"check", capture.path(), "--exact"})}), HasSubstr("0 errors, 0 warnings"));
}

TEST_F(Proving, ASeedAlwaysGivesTheSameOrder) {
  record({"--bug", "ring-overwrite"});
  std::set<std::string> outcomes;
  for (const char* seed : {"1", "2", "3", "4"}) {
    const std::string first = hashes({"--schedule", seed, "--threads", "1"});
    EXPECT_EQ(hashes({"--schedule", seed, "--threads", "3"}), first) << seed;
    outcomes.insert(first);
  }
  EXPECT_GT(outcomes.size(), 1U);
}

struct Provable {
  const char* bug;
  const char* means;
  bool has_edits;
};

class ProvingABug : public Proving, public testing::WithParamInterface<Provable> {};

TEST_P(ProvingABug, GivesTwoPicturesThatItsCommandsRepeat) {
  record({"--bug", GetParam().bug});
  const Outcome outcome =
      run({reprise({"prove", capture.path(), "--finding", "1", "--json", "--out", scratch / "the proofs"})});
  ASSERT_EQ(outcome.status, 1) << outcome;

  const Json proof = Json::parse(outcome.out).at("proofs").at(0);
  EXPECT_EQ(proof.at("means"), GetParam().means);
  EXPECT_GT(proof.at("output").at("pixels"), 10);
  const std::string usual = read_file(proof.at("usual").at("file"));
  const std::string other = read_file(proof.at("other").at("file"));
  EXPECT_TRUE(usual != other);
  EXPECT_TRUE(read_file(proof.at("difference")).starts_with("\x89PNG"));
  EXPECT_TRUE(picture_from(proof.at("usual").at("command")) == usual);
  EXPECT_TRUE(picture_from(proof.at("other").at("command")) == other);

  EXPECT_EQ(proof.at("fix").at("agree"), GetParam().has_edits ? Json(true) : Json());
  if (GetParam().has_edits) {
    EXPECT_TRUE(picture_from(proof.at("fix").at("command")) == usual);
  }

  const Json report = Json::parse(run({reprise({"check", capture.path(), "--exact", "--json"})}).out);
  EXPECT_EQ(report.at("findings").at(0).at("certainty"), "certain");
}

INSTANTIATE_TEST_SUITE_P(
    , ProvingABug,
    testing::Values(Provable{"missing-barrier", "overtaking", true}, Provable{"wrong-stage", "poison", true},
                    Provable{"wrong-source-stage", "poison", true}, Provable{"wrong-layout", "poison", false},
                    Provable{"missing-semaphore", "poison", false}, Provable{"skipped-ownership", "poison", false},
                    Provable{"ring-overwrite", "overtaking", false}, Provable{"aliasing-overlap", "poison", true},
                    Provable{"early-destroy", "overtaking", false}),
    [](const auto& info) {
      std::string name = info.param.bug;
      std::ranges::replace(name, '-', '_');
      return name;
    });

TEST_F(Proving, AnInterruptionKeepsWhatIsProved) {
  record({"--bug", "ring-overwrite"}, "30");
  Process process({reprise({"prove", capture.path(), "--out", scratch / "out"})});
  process.wait_for_output("proved ");
  kill(process.id(), SIGINT);

  const Outcome outcome = process.finish();
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("proved [1-9][0-9]* of"));
  EXPECT_THAT(list_folder(scratch / "out"), testing::Contains("finding-1-difference.png"));
}

TEST_F(Proving, BadOptionsAreRefused) {
  record({"--bug", "wrong-stage"});
  write_file(scratch / "file", "");
  const std::pair<Arguments, const char*> cases[] = {
      {{"prove", "--finding", "99"}, "give --finding one from 1 to 2"},
      {{"prove", "--finding", "0"}, "has no finding 0"},
      {{"prove", "--out", scratch / "file/out"}, "--out"},
      {{"replay", "--schedule", "sideways"}, "give 'in-order', 'reverse' or a number"},
      {{"replay", "--schedule", "12x"}, "--schedule cannot be '12x'"},
      {{"replay", "--poison", "--driver", "system"}, "use --driver executor"},
      {{"replay", "--overtake", "nothing"}, "no finding has the id 'nothing'"},
      {{"replay", "--poison", "--validate"}, "excludes"},
  };
  for (const auto& [arguments, words] : cases) {
    const Outcome outcome = run({reprise(arguments + Arguments{capture.path()})});
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr(words));
  }
}

}  // namespace
}  // namespace reprise::bugs_tests
