// Results go to standard output. Messages and progress go to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "format/file/frame_range.h"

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
// Whether a thread is in `say` or `print`. For any thread.
bool is_printing();

void warn_if_incomplete(const format::Capture& capture);
// The frames that the user gave with `option`. Throws Error, which says what frames there are, unless the capture has
// some of them; with `needs_all`, unless it has all.
format::FrameRange frames_within(const format::Capture& capture, const std::string& text, const char* option,
                                 bool needs_all = false);

// Throws Error, with the cycle, if the report has a deadlock: no order of the work would end.
void refuse_deadlock(const format::Capture& capture, const analysis::Report& report);

// For files that the user asked for with `option`.
void make_folder(const std::filesystem::path& path, const char* option);
void write_file(const std::filesystem::path& path, std::span<const std::byte> bytes);

// From now on the first Ctrl-C only makes `stop_if_interrupted` throw, so that the work can be wound up.
struct Interruption {};
void catch_interrupt();
void stop_if_interrupted();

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

// One bar after another, for work that goes over the same calls several times.
class Stages {
 public:
  explicit Stages(uint64_t total) : total_(total) {}

  void update(const std::string& activity, uint64_t done);
  void erase() { bar_.reset(); }

 private:
  uint64_t total_;
  std::string activity_;
  std::optional<Progress> bar_;
};

}  // namespace reprise::cli
