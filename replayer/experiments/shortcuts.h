#pragma once

#include <list>

#include "format/file/descriptor.h"
#include "replayer/replay.h"

namespace reprise::replayer {

// Snapshots of one capture, in memory, with which later replays jump to a frame. See Route.
class Shortcuts {
 public:
  struct Shortcut {
    // Throws Error.
    static Shortcut empty(std::string driver, uint64_t frame);

    std::string driver;
    uint64_t frame;
    Descriptor file;
  };

  // The one that goes furthest without passing the frame, or null. It lasts until the next `add`.
  const Shortcut* find(const std::string& driver, uint64_t frame);
  // Forgets those that were used least recently, if they take too much memory.
  void add(Shortcut shortcut);

 private:
  std::list<Shortcut> shortcuts_;  // the last used first
};

// Whether a replay would gain from a shortcut to the frame, and would have the same results with it.
bool is_worth_a_shortcut(const format::Capture& capture, const format::Capture* from, uint64_t frame);

// Both throw Error.
void make_shortcut(const format::Capture& capture, const format::Capture* from, uint64_t frame, const Descriptor& file,
                   Observer& observer);
std::unique_ptr<format::Capture> open_shortcut(const Descriptor& file);

}  // namespace reprise::replayer
