#pragma once

#include <optional>

#include "state/host_memory.h"
#include "state/object.h"

namespace reprise::replayer {

// The replay's side of an allocation.
struct LiveMemory : state::Companion {
  uint32_t type = 0;
  std::optional<state::HostMemory> host;  // if the program could map it
};

}  // namespace reprise::replayer
