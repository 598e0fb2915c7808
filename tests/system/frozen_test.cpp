// What every later version must keep: the files of format 1, and the command line. See tests/frozen/README.md.
#include <regex>
#include <set>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

const std::string kFrozen = REPRISE_FROZEN_FOLDER "/";

// An object may have gained keys. "*" stands for any value, such as a sentence that may be reworded.
AssertionResult still_has(const Json& now, const Json& pinned, const std::string& path = "") {
  if (pinned == "*" || now == pinned) return testing::AssertionSuccess();

  const bool is_alike =
      pinned.is_structured() && now.type() == pinned.type() && (now.is_object() || now.size() == pinned.size());
  if (!is_alike)
    return testing::AssertionFailure() << path << " is " << now.dump().substr(0, 400) << ", not "
                                       << pinned.dump().substr(0, 400);
  for (const auto& [key, value] : pinned.items()) {
    const Json::json_pointer pointer("/" + key);
    if (!now.contains(pointer)) return testing::AssertionFailure() << path << " has lost " << key;
    if (AssertionResult same = still_has(now.at(pointer), value, path + pointer.to_string()); !same) return same;
  }
  return testing::AssertionSuccess();
}

class Frozen : public SystemTest, public testing::WithParamInterface<std::string> {
 protected:
  const Capture frozen{kFrozen + GetParam() + ".rpr"};
  const Json pinned = Json::parse(output_of({{"zstd", "-dc", kFrozen + GetParam() + ".json.zst"}}));
};
INSTANTIATE_TEST_SUITE_P(, Frozen, testing::Values("demo", "h100_demo", "mid_run", "race", "trimmed"),
                         [](const auto& info) { return info.param; });

TEST_P(Frozen, OpensWhole) {
  EXPECT_TRUE(still_has(frozen.info(), pinned.at("info")));
  EXPECT_TRUE(still_has(frozen.dump({"--all"}), pinned.at("dump")));
}

TEST_P(Frozen, ReplaysToItsHashes) {
  EXPECT_EQ(frozen.replay_on_executor({"--hashes"}).out, read_file(kFrozen + GetParam() + ".hashes"));
}

TEST_P(Frozen, HasItsFindingsAndProofs) {
  for (const Arguments& job : {Arguments{"check"}, Arguments{"prove", "--out", scratch.path()},
                               Arguments{"diff", "--driver", "executor", "--driver", "executor"}}) {
    const Outcome outcome = run({reprise(job + Arguments{frozen.path(), "--json"})});
    EXPECT_TRUE(exited(outcome, pinned.at(job.front()).at("status")));
    EXPECT_TRUE(still_has(Json::parse(outcome.out), pinned.at(job.front()).at("output"), job.front()));
  }
}

TEST_P(Frozen, IsReadAlikeFromTheManualAlone) {
  const Json records = frozen.dump({"--all"});
  const std::vector<std::string> lines =
      split_lines(output_of({{kFrozen + "read.py", REPRISE_BUILD_FOLDER "/share/reprise/capture.fbs", frozen.path()}}));

  ASSERT_EQ(lines.size(), records.size());
  for (size_t i = 0; i < lines.size(); ++i) ASSERT_TRUE(still_has(records.at(i), Json::parse(lines[i]))) << i;
}

// The places where the zstd frames of a file start.
std::vector<size_t> frame_starts(const std::string& file) {
  std::vector<size_t> starts;
  for (size_t at = 1; at + 4 <= file.size(); ++at) {
    const auto word = field_at<uint32_t>(file, at);
    if (word == 0xFD2FB528 || word == 0x184D2A5E) starts.push_back(at);
  }
  return starts;
}

TEST_P(Frozen, CutAnywhereGivesItsFirstCalls) {
  const std::string file = read_file(frozen.path());
  const std::string calls = output_of({reprise({"dump", frozen.path()})});
  const std::vector<size_t> starts = frame_starts(file);
  std::set<size_t> lengths = {file.size() - 1};
  for (size_t length = 0; length < file.size(); length += file.size() / 61) lengths.insert(length);
  for (const size_t start : starts) lengths.insert({start - 1, start, start + 1, start + 5});

  size_t printed = 0;
  for (const size_t length : lengths) {
    write_file(capture.path(), std::string_view(file).substr(0, length));
    const Outcome outcome = run({reprise({"dump", capture.path()})});
    ASSERT_EQ(outcome.status, length < starts.front() ? 2 : 0) << length;
    EXPECT_TRUE(says_once(outcome, "incomplete|empty")) << length;
    EXPECT_TRUE(calls.starts_with(outcome.out) && outcome.out.size() >= printed) << length;
    printed = outcome.out.size();
  }
  EXPECT_EQ(printed, calls.size());
}

using CommandLine = SystemTest;

// Each line has a subcommand, and then a pattern for one entry of its help.
TEST_F(CommandLine, HasAllThatItEverHad) {
  const std::vector<std::string> lines = split_lines(read_file(kFrozen + "options.txt"));
  ASSERT_GT(lines.size(), 50U);
  for (const std::string& line : lines) {
    const size_t space = line.find(' ');
    const std::string help = output_of({reprise({line.substr(0, space), "--help"})});
    EXPECT_TRUE(std::regex_search(help, std::regex("\\s" + line.substr(space + 1) + "\\s"))) << line;
  }
}

TEST_F(CommandLine, ExecutorReadsItsVariables) {
  const Capture frozen(kFrozen + "race.rpr");
  for (const char* name : {"REPRISE_THREADS", "REPRISE_ISA", "REPRISE_TIMEOUT"}) {
    const Outcome outcome = frozen.replay_on_executor({}, {{name, "nonsense"}});
    EXPECT_TRUE(exited(outcome, 2));
    EXPECT_TRUE(contains(outcome.err, name));
  }
}

}  // namespace
}  // namespace reprise::system_tests
