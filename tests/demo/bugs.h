// The mistakes that --bug plants. Each is one `is_planted` in the code that makes it. A comment such as
// "shows: wrong-stage" marks the line that `reprise check` then names.
#pragma once

#include <span>
#include <string_view>

namespace reprise::demo {

enum class Bug {
  kMissingBarrier,
  kWrongStage,
  kWrongSourceStage,
  kWrongLayout,
  kMissingSemaphore,
  kSkippedOwnership,
  kRingOverwrite,
  kAliasingOverlap,
  kEarlyDestroy,
};

// The family that a device must have besides the graphics one. Without it, the mistake is no bug.
enum class Needs { kNothing, kComputeFamily, kTransferFamily };

struct BugDescription {
  Bug bug;
  const char* name;
  const char* mistake;
  Needs needs = Needs::kNothing;
};

std::span<const BugDescription> all_bugs();

// Throws for a name that no bug has.
const BugDescription& find_bug(std::string_view name);

// To be called before there is a second thread.
void plant(Bug bug);
bool is_planted(Bug bug);

}  // namespace reprise::demo
