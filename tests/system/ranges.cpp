#include "tests/system/ranges.h"

#include <algorithm>
#include <random>
#include <set>

namespace reprise::system_tests {
namespace {

using testing::AssertionFailure;
using testing::AssertionSuccess;

constexpr std::chrono::seconds kPatience{600};

Json findings_of(const Capture& capture, const Arguments& options = {}) {
  return Json::parse(run({reprise({"check", capture.path(), "--json"}) + options}).out).at("findings");
}

std::set<std::string> ids_of(const Json& findings) {
  std::set<std::string> ids;
  for (const Json& finding : findings) ids.insert(finding.at("id").get<std::string>());
  return ids;
}

}  // namespace

Range Range::random(uint64_t last, uint64_t length) {
  const char* seed = std::getenv("REPRISE_TEST_SEED");
  std::mt19937_64 dice((seed ? std::stoull(seed) : 7) + last);
  const uint64_t first = 2 + dice() % (last - length);
  return {first, first + length - 1};
}

Capture trimmed(const Capture& whole, const std::string& frames, const std::string& path, const std::string& driver) {
  output_of({.arguments = reprise({"trim", whole.path(), "--frames", frames, "-o", path, "--driver", driver}),
             .timeout = kPatience});
  return Capture(path);
}

AssertionResult hashes_within(const Capture& part, Range range, const std::string& driver,
                              const std::string& hashes_of_whole) {
  const Outcome replay = run({reprise({"replay", part.path(), "--hashes", "--driver", driver})});
  if (replay.status != 0) return exited(replay, 0);

  const std::vector<std::string> known = split_lines(hashes_of_whole);
  const std::vector<std::string> lines = split_lines(replay.out);
  for (const std::string& line : lines) {
    if (std::ranges::count(known, line) == 0) return AssertionFailure() << "the whole lacks " << line << replay;
  }
  for (uint64_t frame = range.first; frame <= range.last; ++frame) {
    const std::string start = "frame " + std::to_string(frame) + " ";
    if (contains(hashes_of_whole, start) && lacks(replay.out, start))
      return AssertionFailure() << "no " << start << replay;
  }
  return lines.empty() ? AssertionFailure() << "nothing was compared" << replay : AssertionSuccess();
}

AssertionResult finds_the_same(const Capture& part, Range range, const Capture& whole) {
  const Json found = findings_of(part);
  const std::set<std::string> known = ids_of(findings_of(whole));
  for (const Json& finding : found) {
    if (!known.contains(finding.at("id"))) return AssertionFailure() << range.text() << " invents " << finding;
  }

  const Range inside{range.first + 1, range.last};
  for (const Json& finding : findings_of(whole, {"--frames", inside.text()})) {
    const bool is_inside = finding.at("severity") != "advice" && !finding.at("first").is_null() &&
                           finding.at("first").at("frame") >= range.first;
    if (is_inside && !ids_of(found).contains(finding.at("id")))
      return AssertionFailure() << range.text() << " lacks " << finding;
  }
  return AssertionSuccess();
}

}  // namespace reprise::system_tests
