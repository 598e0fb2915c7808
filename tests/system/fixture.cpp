#include "tests/system/fixture.h"

#include <regex.h>

#include <algorithm>
#include <set>
#include <stdexcept>

namespace reprise::system_tests {
namespace {

using testing::AssertionFailure;
using testing::AssertionSuccess;

bool matches(const std::string& text, const std::string& pattern) {
  regex_t compiled;
  if (regcomp(&compiled, pattern.c_str(), REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
    throw std::invalid_argument(pattern);
  }

  const bool found = regexec(&compiled, text.c_str(), 0, nullptr, 0) == 0;
  regfree(&compiled);
  return found;
}

}  // namespace

std::vector<std::string> messages(const Outcome& outcome) {
  std::vector<std::string> lines = split_lines(outcome.err);
  std::erase_if(lines, [](const std::string& line) { return !line.starts_with("reprise: "); });
  return lines;
}

AssertionResult contains(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return AssertionSuccess();
  return AssertionFailure() << "no \"" << part << "\" in:\n" << text;
}

AssertionResult lacks(const std::string& text, const std::string& part) {
  if (text.find(part) == std::string::npos) return AssertionSuccess();
  return AssertionFailure() << "\"" << part << "\" in:\n" << text;
}

AssertionResult lists(const Json& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) != names.end()) return AssertionSuccess() << name << " in " << names;
  return AssertionFailure() << "no " << name << " in " << names;
}

AssertionResult exited(const Outcome& outcome, int status) {
  if (outcome.status == status) return AssertionSuccess();
  return AssertionFailure() << "expected status " << status << outcome;
}

AssertionResult says_once(const Outcome& outcome, const std::string& pattern) {
  std::vector<std::string> lines = messages(outcome);
  std::erase_if(lines, [&](const std::string& line) { return !matches(line, pattern); });

  if (lines.size() == 1) return AssertionSuccess();
  return AssertionFailure() << "expected one message that matches \"" << pattern << "\"" << outcome;
}

AssertionResult refused(const Outcome& outcome, const std::string& subject, const std::string& cause) {
  const std::vector<std::string> lines = messages(outcome);
  if (outcome.status != 2 || lines.size() != 1 || !outcome.out.empty()) {
    return AssertionFailure() << "expected status 2, one message and no results" << outcome;
  }

  // A file's name must not stand in for the cause.
  std::string message = lines.front();
  const size_t position = message.find(subject);
  if (position != std::string::npos && matches(message.erase(position, subject.size()), cause)) {
    return AssertionSuccess();
  }
  return AssertionFailure() << "expected a message about " << subject << " that matches \"" << cause << "\"" << outcome;
}

std::vector<std::string> validation_errors(const Outcome& outcome) {
  const std::string text = outcome.out + outcome.err;
  const std::string opening = "Validation Error: [ ";

  std::set<std::string> names;
  for (size_t start = text.find(opening); start != std::string::npos; start = text.find(opening, start)) {
    start += opening.size();
    names.insert(text.substr(start, text.find(' ', start) - start));
  }
  return {names.begin(), names.end()};
}

AssertionResult verifies(const Capture& capture) {
  if (capture.info().at("complete") != true) return AssertionFailure() << capture.path() << " is incomplete";

  const Outcome replay = capture.replay({"--verify", "--hashes"});
  if (replay.status != 0) return exited(replay, 0);

  for (const std::string& line : split_lines(replay.out)) {
    if (matches(line, "^(frame|readback) [0-9]+ [0-9a-f]+$")) return AssertionSuccess();
  }
  return AssertionFailure() << "nothing was compared" << replay;
}

size_t written_size(const Json& write) {
  size_t size = 0;
  for (const Json& run : write.at("args").at("runs")) size += run.at("size").get<size_t>();
  return size;
}

Outcome SystemTest::record(const std::string& name, const Arguments& options, const Environment& environment) const {
  Outcome outcome = capture.record(scenario(name), Arguments{"--checksums"} + options, environment);
  if (outcome.status != 0) throw std::runtime_error(exited(outcome, 0).message());
  return outcome;
}

std::vector<std::string> SystemTest::captures() const {
  std::vector<std::string> names = list_folder(scratch.path());
  std::erase_if(names, [](const std::string& name) { return name.find(".rpr") == std::string::npos; });
  return names;
}

std::vector<MemoryPath> usual_paths() {
  return {
      {"compared", "compare"},
      {"staged", "kernel", on_stand_in("no-import") + with_memory(kUncachedMemory)},
      {"imported", "kernel", on_stand_in("import") + with_memory(kCachedMemory), false},
  };
}

std::vector<MemoryPath> every_path() {
  std::vector<MemoryPath> paths = usual_paths();
  paths.push_back({"lavapipe", "kernel"});
  paths.push_back({"imported_and_compared", "compare", on_stand_in("import") + with_memory(kCachedMemory), false});
  paths.push_back({"copied_by_device", "kernel", on_stand_in() + over_executor() + with_memory(kOwnMemoryOfGpu)});
  return paths;
}

AssertionResult PathTest::replays_exactly(const std::string& name, const Environment& environment) const {
  record(name, {"--tracker", GetParam().tracker}, environment);

  const Json losses = capture.info().at("losses");
  if (!losses.empty()) return AssertionFailure() << "losses: " << losses;

  AssertionResult verified = verifies(capture);
  if (!verified) return verified;
  return exited(capture.replay({"--validate"}), 0);
}

}  // namespace reprise::system_tests
