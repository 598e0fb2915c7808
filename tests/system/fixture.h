// What the black-box tests share: a capture in a scratch folder, and judgements on how a command ended.
#pragma once

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/capture.h"
#include "tests/support/displays.h"
#include "tests/support/files.h"

namespace reprise::system_tests {

using namespace support;
using testing::AssertionResult;

// The lines of standard error that are Reprise's own.
std::vector<std::string> messages(const Outcome& outcome);

AssertionResult contains(const std::string& text, const std::string& part);
AssertionResult lacks(const std::string& text, const std::string& part);
// For a JSON array of strings.
AssertionResult lists(const Json& names, const std::string& name);

AssertionResult exited(const Outcome& outcome, int status);

// Exactly one message matches the regular expression, in either case.
AssertionResult says_once(const Outcome& outcome, const std::string& pattern);

// Status 2, no results, and one message, which names `subject` and matches `cause`.
AssertionResult refused(const Outcome& outcome, const std::string& subject, const std::string& cause);

// What the validation layer objected to, sorted and without repeats: names such as "VUID-vkCmdDraw-None-02699".
std::vector<std::string> validation_errors(const Outcome& outcome);

// Complete, and replays with no display to the checksums that it holds.
AssertionResult verifies(const Capture& capture);

// How many bytes a MemoryWrite line changes.
size_t written_size(const Json& write);

class SystemTest : public testing::Test {
 protected:
  // With checksums. Throws unless the scenario passes its own checks.
  Outcome record(const std::string& name, const Arguments& options = {}, const Environment& environment = {}) const;

  // The captures in the scratch folder.
  std::vector<std::string> captures() const;

  ScratchFolder scratch;
  Capture capture{scratch / "x.rpr"};
};

// One way in which the program's memory reaches the device.
struct MemoryPath {
  std::string name;
  std::string tracker;  // the value of `record --tracker`
  Environment setting;
  bool is_staged = true;
};
inline void PrintTo(const MemoryPath& path, std::ostream* out) {  // NOLINT(readability-identifier-naming): GoogleTest's
  *out << path.name;
}

// Comparing on lavapipe, and the kernel's tracking on the stand-in GPU, with and without import.
std::vector<MemoryPath> usual_paths();
// Those, and the rarer ones.
std::vector<MemoryPath> every_path();

class PathTest : public SystemTest, public testing::WithParamInterface<MemoryPath> {
 protected:
  PathTest() { capture = Capture(capture.path(), GetParam().setting); }

  Arguments tracker_options() const { return {"--checksums", "--tracker", GetParam().tracker}; }

  // The scenario passes its own checks under the layer, the capture reports no loss, and replay gives the same
  // results and no validation error.
  AssertionResult replays_exactly(const std::string& name, const Environment& environment = {}) const;
};

// Declares a suite whose tests each run once for each path.
#define REPRISE_ON_PATHS(Suite, paths)                                           \
  using Suite = PathTest; /* NOLINT(bugprone-macro-parentheses): it is a name */ \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(paths), [](const auto& info) { return info.param.name; })

}  // namespace reprise::system_tests
