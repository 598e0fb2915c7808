// What follows from one fact about the progress of submitted work.
#pragma once

#include "state/queues.h"

namespace reprise::state {

// A call has been made that signals a fence or a binary semaphore once `after` has happened.
template <class Signaled, class Handle>
void will_signal(Model& model, Handle decoded, const std::vector<Milestone>& after) {
  if (auto* signaled = model.find<Signaled>(decoded)) {
    signaled->after = after;
    signaled->is_submitted = true;
  }
}

// The host has learned that something happened, and so that everything it waited for did.
void learn_done(Model& model, std::span<const Milestone> milestones);
void learn_reached(Model& model, Semaphore& timeline, uint64_t value);

// Advances `runnable` on each queue, after a submit or a signal from the host.
void update_runnable(Model& model, Device& device);

}  // namespace reprise::state
