// One replay in a child process, as the job sees it.
#pragma once

#include "replayer/experiments/contents.h"

namespace reprise::replayer::contents {

inline constexpr const char* kCancelled = "the replay was cancelled";

struct Watch {
  int cancelled;  // a descriptor that becomes readable
  std::function<void(float)> on_progress;
  Shortcuts* shortcuts;  // may be null
};

struct Attempt {
  Contents contents;
  bool may_be_the_drivers_fault = false;  // of a failure
};

// Blocks until the child is gone. Throws Error if it cannot be started.
Attempt attempt(const ContentsRequest& request, const std::string& driver, const Watch& watch);

}  // namespace reprise::replayer::contents
