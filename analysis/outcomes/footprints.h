#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <set>

#include "format/api/executor_extension.h"

namespace reprise::analysis {

// What a replay has seen the draws and dispatches touch, on its way to the analysis, which then guesses nothing of
// them. The two may be on different threads.
class Footprints {
 public:
  void add(ExecutedCall executed, Footprint footprint) {
    const std::lock_guard lock(mutex_);
    pending_.emplace_hint(pending_.end(), Key(executed.submit, executed.call), std::move(footprint));
  }

  // None if the replay has not run it.
  std::optional<Footprint> take(ExecutedCall executed) {
    const Key key(executed.submit, executed.call);
    const std::lock_guard lock(mutex_);
    const auto found = pending_.lower_bound(key);
    if (found == pending_.end() || found->first != key) return std::nullopt;
    return std::move(pending_.extract(found).mapped());
  }

  // As Nondeterminism has them.
  std::set<ObjectId> suspects;
  std::set<ObjectId> host_allocations;

 private:
  using Key = std::pair<CallIndex, CallIndex>;

  std::mutex mutex_;
  std::multimap<Key, Footprint> pending_;  // one submit may run a command several times
};

}  // namespace reprise::analysis
