#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "format/file/output.h"
#include "format/records.h"
#include "format/spool/segment.h"

namespace reprise::format {

struct DrainJob {
  // Called when the program makes its first device, so a process that makes none leaves no file.
  std::function<Output()> open_output;
  // Whether the program can write no more.
  std::function<bool()> has_ended;
  // How long a record may stay in memory, which is what is lost if the draining process is killed.
  std::chrono::seconds flush_interval;
};

struct Recorded {
  std::filesystem::path path;
  uint64_t calls;
  uint64_t frames;
  uint64_t bytes;
  std::vector<InterruptedCall> interrupted;
};

// One line for the user.
std::string describe(const Recorded& recorded);

// Writes what a program puts in a spool to a capture, until the program ends. Returns nothing if it made no device.
// When it throws Error, the program has been told to stop recording.
std::optional<Recorded> drain(const Segment& segment, const DrainJob& job);

}  // namespace reprise::format
