// Running other programs from a test.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace reprise::support {

using Arguments = std::vector<std::string>;

// Changes to the environment. A variable without a value is removed.
using Environment = std::map<std::string, std::optional<std::string>>;

Arguments operator+(Arguments first, const Arguments& second);
// The second wins.
Environment operator+(const Environment& first, Environment second);

// A program starts with no display and none of the user's Vulkan or Reprise variables, and lavapipe as its one driver.
// The executor keeps its compiled code in the build folder.
struct Command {
  Arguments arguments;  // the first is looked up in PATH
  Environment environment;
  std::string folder;  // empty for the test's own
  // Only a guard against hangs: far more than a loaded machine needs.
  std::chrono::seconds timeout{120};
};

struct Outcome {
  static constexpr int kTimedOut = -1;

  std::string command;
  int status = 0;  // as a shell reports it: 128 + the signal for a program that was killed
  std::string out;
  std::string err;
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

// A running program, in a process group of its own. The group is killed with this object, and the program is killed
// with the test's process.
class Process {
 public:
  explicit Process(const Command& command);
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  // What it has printed so far.
  std::string out() const;

  // Throws if the program ends or times out first.
  void wait_until(const std::function<bool()>& condition) const;
  void wait_for_output(const std::string& text) const;

  // For a program that has been killed: whether the children that it left go on to print the text.
  bool children_print(const std::string& text) const;

  Outcome finish();

 private:
  bool ends_within(std::chrono::milliseconds time) const;

  Command command_;
  int out_;
  int err_;
  pid_t id_ = 0;
  bool finished_ = false;
};

Outcome run(const Command& command);

// Throws, with all that the program printed, unless its status is 0. Returns its standard output.
std::string output_of(const Command& command);

}  // namespace reprise::support
