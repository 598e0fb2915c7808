#pragma once

#include <map>

#include "executor/raster/renderer.h"
#include "format/api/footprint.h"
#include "format/api/ids.h"

namespace reprise::executor {

struct Device;
struct Query;

// What a queue's commands run on, and what they leave for the commands after them.
struct Execution {
  // What the shaders have touched since it was last taken.
  Footprint take_footprint();
  // Null if no query is listening.
  Tally* listened_tally() { return listeners.empty() ? nullptr : &tally; }

  Device& device;
  const Crew& crew;
  Renderer renderer{crew};

  CallIndex submit{};  // in a replay
  bool is_watched = false;
  bool has_drawn = false;                           // since the last footprint
  std::atomic<uint64_t>* passed_samples = nullptr;  // of the active occlusion query
  Tally tally;
  std::map<const Query*, Tally::Counts> listeners;  // the other active queries, and the tally as they began
  bool is_condition_false = false;                  // of conditional rendering
};

}  // namespace reprise::executor
