#include "analysis/objects/tracked.h"

#include <algorithm>

namespace reprise::analysis {

bool Tracked::has_use(Lane lane, Tick batch, Certainty certainty) const {
  return std::ranges::any_of(uses_, [&](const PendingUse& use) {
    return use.command->lane == lane && use.command->batch >= batch && use.certainty >= certainty;
  });
}

void Tracked::add_use(const Ref<const Command>& command, Certainty certainty) {
  std::erase_if(
      uses_, [&](const PendingUse& use) { return use.command->lane == command->lane && use.certainty <= certainty; });
  uses_.push_back({command, certainty});
}

const Tracked::PendingUse* Tracked::pending_use(const Clock& host) const {
  const PendingUse* surest = nullptr;
  for (const PendingUse& use : uses_) {
    const bool is_pending = use.command->batch > host.batches(use.command->lane);
    if (is_pending && (!surest || use.certainty > surest->certainty)) surest = &use;
  }
  return surest;
}

}  // namespace reprise::analysis
