#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>

#include "format/api/executor_extension.h"

namespace reprise::analysis {

// What a replay has seen the draws and dispatches touch, on its way to the analysis, which then guesses nothing of
// them.
class Footprints {
 public:
  void add(ExecutedCall executed, const Footprint& footprint) {
    pending_[{executed.submit, executed.call}].push_back(footprint);
  }

  // None if the replay has not run it.
  std::optional<Footprint> take(ExecutedCall executed) {
    const auto found = pending_.find({executed.submit, executed.call});
    if (found == pending_.end()) return std::nullopt;

    Footprint footprint = std::move(found->second.front());
    found->second.pop_front();
    if (found->second.empty()) pending_.erase(found);
    return footprint;
  }

  // As Leeway has them.
  std::set<ObjectId> suspects;
  std::set<ObjectId> host_allocations;

 private:
  std::map<std::pair<CallIndex, CallIndex>, std::deque<Footprint>> pending_;
};

}  // namespace reprise::analysis
