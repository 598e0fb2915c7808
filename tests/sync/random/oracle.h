// Judges a program by brute force: every pair of accesses against every availability and visibility operation.
#pragma once

#include "tests/sync/random/operations.h"

namespace reprise::sync::random {

// Two accesses to one cell, of which at least one writes, with too little between them. If nothing says which comes
// first, there is a hazard for each order.
struct Hazard {
  // As `reprise check` names it.
  std::string kind() const;

  Access first;
  Access second;
  // The first write is available and happens before the second, but is not visible to it. Whether that is enough is
  // disputed, so it may be a warning or nothing.
  bool lacks_only_visibility = false;
  // No other hazard on the resource lies wholly before the second access. A checker that forgets a write when another
  // replaces it must still find one of these, in whichever order it walks the queues.
  bool is_earliest = false;
};

struct Verdict {
  bool is_clean() const;

  std::vector<Hazard> hazards;
  // Two layout transitions are ordered only by being on one queue. That is no hazard, but no other work may be ordered
  // through it, so hazards with the first transition may be lost to a checker that only remembers the second.
  bool relies_on_transition_order = false;
};

Verdict judge(const Program& program);

}  // namespace reprise::sync::random
