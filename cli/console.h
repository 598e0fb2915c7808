// Results go to standard output. Messages and progress go to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string_view>

namespace reprise::analysis {
struct Report;
}
namespace reprise::format {
class Capture;
}

namespace reprise::cli {

// One line, from any thread. The text must be fit to print.
void say(std::string_view message);

// These throw Error if standard output does not take it.
void print(std::string_view text);
void flush_results();

void warn_if_incomplete(const format::Capture& capture);
// Throws Error, with the cycle, if the report has a deadlock: no order of the work would end.
void refuse_deadlock(const format::Capture& capture, const analysis::Report& report);

// For files that the user asked for with `option`.
void make_folder(const std::filesystem::path& path, const char* option);

// A bar that appears on a terminal once the work has lasted a moment, and leaves nothing behind.
class Progress {
 public:
  Progress(const char* activity, uint64_t total);
  Progress(const Progress&) = delete;
  ~Progress();

  void update(uint64_t done);

 private:
  const char* activity_;
  uint64_t total_;
  bool is_terminal_;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace reprise::cli
