#pragma once

// How `reprise trigger` reaches a recording that waits: through an abstract Unix socket that is named for the program's
// process, and that whoever drains its spool listens on.

#include <optional>

#include "format/file/descriptor.h"
#include "format/spool/segment.h"

namespace reprise::format {

enum class Triggered : char { kStarts, kStops };

// Asks the layer to start a capture at the end of the frame, or to stop the one that is running.
Triggered pull_trigger(Control& control);

// The same from another process. Nothing if that one is not waiting.
std::optional<Triggered> pull_trigger_of(uint32_t process_id);

class TriggerListener {
 public:
  // Throws Error.
  explicit TriggerListener(uint32_t process_id);

  // Serves one caller, if there is one. It does not block.
  void poll(Control& control) const;

 private:
  Descriptor socket_;
};

}  // namespace reprise::format
