#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "format/codec/sink.h"
#include "format/file/writer.h"
#include "format/spool/segment.h"

namespace reprise::format {

struct DrainJob {
  // Called for each capture, and not before the program has a device, so a process that makes none leaves no file.
  std::function<Output()> open_output;
  std::function<void()> on_device = [] {};  // its first
  // Whether the program can write no more.
  std::function<bool()> has_ended;
  // Is given lines for the user.
  std::function<void(const std::string&)> report;
  // How long a record may stay in memory, which is what is lost if the draining process is killed.
  std::chrono::seconds flush_interval;

  // For a recording that waits.
  uint32_t process_id = 0;
  std::string hotkey;
};

// What becomes of a program's records. Its functions throw Error.
class Destination : public Sink {
 public:
  virtual ~Destination() = default;

  // Null while no capture is being written.
  virtual Writer* writer() = 0;
  // Called every few milliseconds.
  virtual void poll() {}
  // The program has ended.
  virtual void finish(const Control& control) = 0;
};

// One capture of the whole run.
std::unique_ptr<Destination> whole_capture(const DrainJob& job);

// Adds the records that say how the program ended. Returns words for the calls that it ended in.
std::string add_ending(Sink& sink, const Control& control);

// Passes on what a program puts in a spool, until the program ends. When it throws Error, the program has been told to
// stop recording.
void drain(const Segment& segment, const DrainJob& job, Destination& destination);

}  // namespace reprise::format
