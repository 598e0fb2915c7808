// `reprise check` on the demo program: as it is, and with each of its bugs.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/bugs/marked_line.h"
#include "tests/support/capture.h"
#include "tests/support/displays.h"
#include "tests/support/files.h"

namespace reprise::bugs_tests {
namespace {

using namespace support;

struct Setting {
  const char* name;
  const char* driver;
  bool has_window;
};

constexpr Setting kExecutorOffscreen{"ExecutorOffscreen", "executor", false};
constexpr Setting kExecutorInAWindow{"ExecutorInAWindow", "executor", true};
constexpr Setting kLavapipeOffscreen{"LavapipeOffscreen", "system", false};
constexpr Setting kLavapipeInAWindow{"LavapipeInAWindow", "system", true};

struct Verdict {
  int status;
  Json findings;  // without the advice
};

// Five frames use each slot and swapchain image again, and wrap the ring.
Verdict check_demo(const Setting& setting, const Arguments& options = {}) {
  Arguments demo = Arguments{REPRISE_DEMO_PROGRAM, "--frames", "5", "--size", "160x90"} + options;
  if (!setting.has_window) demo.emplace_back("--offscreen");

  const ScratchFolder scratch;
  const Capture capture(scratch / "demo.rpr");
  output_of(capture.record_command(demo, {"--stacks", "--driver", setting.driver},
                                   setting.has_window ? x_display() : Environment{}));

  const Outcome outcome = run({reprise({"check", capture.path(), "--json"})});
  const Json report = Json::parse(outcome.out);
  Verdict verdict{outcome.status, Json::array()};
  for (const Json& finding : report.at("findings")) {
    if (finding.at("severity") != "advice") verdict.findings.push_back(finding);
  }
  return verdict;
}

using CleanDemo = testing::TestWithParam<Setting>;

TEST_P(CleanDemo, HasNoErrorOrWarning) {
  const Verdict verdict = check_demo(GetParam());

  EXPECT_EQ(verdict.status, 0);
  EXPECT_TRUE(verdict.findings.empty()) << verdict.findings.dump(2);
}

INSTANTIATE_TEST_SUITE_P(, CleanDemo,
                         testing::Values(kExecutorOffscreen, kExecutorInAWindow, kLavapipeOffscreen,
                                         kLavapipeInAWindow),
                         [](const auto& info) { return info.param.name; });

struct Bug {
  std::string name;
  std::string kind;
  std::string resource;
  std::vector<std::string> files;  // in tests/demo/passes, each with a marked line that the finding may show
  bool needs_several_families = false;
};

void PrintTo(const Bug& bug, std::ostream* stream) {
  *stream << bug.name;
}

const Bug kBugs[] = {
    {"missing-barrier", "read-after-write", "particles", {"particle_pass.cpp"}, true},
    {"wrong-stage", "read-after-write", "picture", {"tone_map_pass.cpp"}},
    {"wrong-source-stage", "write-after-write", "shadow map", {"shadow_pass.cpp"}},
    {"wrong-layout", "layout-mismatch", "bloom", {"bloom_pass.cpp"}},
    {"missing-semaphore", "ownership", "sprites 0", {"lit_pass.cpp"}, true},
    {"skipped-ownership", "ownership", "inlay 0", {"lit_pass.cpp"}, true},
    // One write of the host races with several readers at once.
    {"ring-overwrite", "host-race", "frame ring", {"stream_pass.cpp", "lit_pass.cpp"}},
    {"aliasing-overlap", "write-after-read", "shadow map", {"shadow_pass.cpp"}},
    {"early-destroy", "destroyed-in-use", "mesh staging", {"geometry.cpp"}},
};

// The line that each of a finding's commands shows. An object is destroyed by its owner's destructor, so there the
// line of the pass is further up the stack.
std::vector<std::string> places_in(const Json& finding) {
  std::vector<std::string> places;
  for (const Json& command : {finding.at("first"), finding.at("second")}) {
    if (command.is_null() || command.at("source").is_null()) continue;

    const bool destroys = command.at("name").get<std::string>().starts_with("vkDestroy");
    for (const Json& frame : destroys ? command.at("stack") : Json::array({command.at("source")})) {
      places.push_back(place(frame.value("file", ""), frame.value("line", 0)));
    }
  }
  return places;
}

void expect_first(const Bug& bug, const Verdict& verdict) {
  EXPECT_EQ(verdict.status, 1);
  ASSERT_FALSE(verdict.findings.empty());

  const Json& finding = verdict.findings.front();
  SCOPED_TRACE(finding.dump(2));
  EXPECT_EQ(finding.at("severity"), "error");
  EXPECT_EQ(finding.at("kind"), bug.kind);
  EXPECT_EQ(finding.at("resource").at("name"), bug.resource);

  std::vector<std::string> marked;
  marked.reserve(bug.files.size());
  for (const std::string& file : bug.files)
    marked.push_back(marked_line("tests/demo/passes/" + file, "shows: " + bug.name));
  EXPECT_THAT(places_in(finding), testing::Contains(testing::AnyOfArray(marked)));
}

using DemoBug = testing::TestWithParam<Bug>;

TEST_P(DemoBug, IsFoundFirstAtItsLine) {
  const Bug& bug = GetParam();
  for (const Setting& setting : {kExecutorOffscreen, kExecutorInAWindow}) {
    SCOPED_TRACE(setting.name);
    expect_first(bug, check_demo(setting, {"--bug", bug.name}));
  }
}

// Its first victim is the transfer of the sprites, whose acquire may now come before the release.
TEST(DemoBugs, AMissingSemaphoreIsAlsoARaceAndIsCuredByOne) {
  const Json findings = check_demo(kExecutorOffscreen, {"--bug", "missing-semaphore"}).findings;

  ASSERT_GE(findings.size(), 2) << findings.dump(2);
  EXPECT_EQ(findings.at(1).at("kind"), "read-after-write");
  for (const Json& finding : findings) {
    EXPECT_THAT(finding.at("fix").at("text").get<std::string>(), testing::HasSubstr("semaphore"));
  }
}

using DemoBugOnOneQueue = testing::TestWithParam<Bug>;

TEST_P(DemoBugOnOneQueue, IsFoundUnlessItNeedsSeveral) {
  const Bug& bug = GetParam();
  const Verdict verdict = check_demo(kLavapipeInAWindow, {"--bug", bug.name});
  if (bug.needs_several_families) {
    EXPECT_TRUE(verdict.findings.empty()) << verdict.findings.dump(2);
  } else {
    expect_first(bug, verdict);
  }
}

std::string test_name(const testing::TestParamInfo<Bug>& info) {
  std::string name = info.param.name;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(, DemoBug, testing::ValuesIn(kBugs), test_name);
// Not early-destroy, the last: only a pause keeps lavapipe from reading the freed memory.
INSTANTIATE_TEST_SUITE_P(, DemoBugOnOneQueue, testing::ValuesIn(std::begin(kBugs), std::end(kBugs) - 1), test_name);

TEST(DemoBugs, AreAllListedAndTested) {
  const std::vector<std::string> help = split_lines(output_of({{REPRISE_DEMO_PROGRAM, "--help"}}));
  auto line = std::find(help.begin(), help.end(), "Bugs:");
  ASSERT_GT(help.end() - line, std::ssize(kBugs) + 1);

  for (const Bug& bug : kBugs) {
    EXPECT_THAT(*++line,
                testing::ContainsRegex("^  " + bug.name + (bug.needs_several_families ? " +\\* " : " +[a-z]")));
  }
  EXPECT_EQ(*++line, "");
}

}  // namespace
}  // namespace reprise::bugs_tests
