#include "tests/system/drivers.h"

#include <algorithm>
#include <cmath>

namespace reprise::system_tests {
namespace {

using testing::AssertionFailure;
using testing::AssertionSuccess;

constexpr double kLeastDecibels = 35;

// Of bytes. Infinite for equal ones.
double peak_signal_to_noise(const std::string& first, const std::string& second) {
  const auto* a = reinterpret_cast<const uint8_t*>(first.data());
  const auto* b = reinterpret_cast<const uint8_t*>(second.data());
  uint64_t squares = 0;
  for (size_t i = 0, size = first.size(); i < size; ++i) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return 10 * std::log10(255.0 * 255.0 * first.size() / squares);
}

// Returns the name of the device.
std::string dump_replay(const Capture& capture, const std::string& driver, const ScratchFolder& folder) {
  return output_of({.arguments = {REPRISE_REPLAY_DUMP, capture.path(), driver, folder.path()},
                    .timeout = std::chrono::seconds(600)});
}

}  // namespace

AssertionResult drivers_agree(const Capture& capture, const std::string& other) {
  const ScratchFolder theirs;
  const ScratchFolder ours;
  if (dump_replay(capture, "system", theirs) == dump_replay(capture, other, ours)) {
    return AssertionFailure() << "both replays were on one device";
  }

  const std::vector<std::string> names = list_folder(theirs.path());
  if (list_folder(ours.path()) != names) return AssertionFailure() << "the replays have different outputs";

  size_t with_contents = 0;
  for (const std::string& name : names) {
    const std::string expected = read_file(theirs / name);
    const std::string actual = read_file(ours / name);
    const double decibels = actual.size() == expected.size() ? peak_signal_to_noise(actual, expected) : 0;
    if (decibels < kLeastDecibels) return AssertionFailure() << name << " has a PSNR of " << decibels << " dB";

    with_contents += peak_signal_to_noise(expected, std::string(expected.size(), '\0')) < kLeastDecibels ? 1 : 0;
  }
  if (with_contents <= names.size() / 2) return AssertionFailure() << "most of what was compared is blank";
  return AssertionSuccess();
}

AssertionResult always_hashes_to(const Capture& capture, const std::string& expected, const Environment& environment) {
  if (expected.empty()) return AssertionFailure() << "there are no hashes to compare";

  std::vector<Outcome> replays;
  for (const char* threads : {"1", "2", "5"}) {
    replays.push_back(capture.replay_on_executor({"--hashes", "--threads", threads}, environment));
  }
  for (const std::string& name : instruction_sets()) {
    replays.push_back(capture.replay_on_executor({"--hashes"}, environment + Environment{{"REPRISE_ISA", name}}));
  }

  for (const Outcome& replay : replays) {
    if (replay.status != 0 || replay.out != expected) return AssertionFailure() << "the hashes differ" << replay;
  }
  return AssertionSuccess();
}

}  // namespace reprise::system_tests
