#include "state/progress.h"

#include <algorithm>

#include "state/effects.h"

namespace reprise::state {
namespace {

// A timeline only rises. When it is at `value`, every lower signal has run, and if none is equal, the next higher one.
void find_signalers(const Semaphore& timeline, uint64_t value, std::vector<Milestone>& found) {
  std::optional<Milestone> next_higher;
  uint64_t higher_value = UINT64_MAX;
  bool is_explained = timeline.reached >= value || timeline.is_external;

  for (const Queue* queue : timeline.device->queues) {
    for (const SubmittedBatch& batch : queue->pending) {
      for (const TimelineValue& signal : batch.signals) {
        if (signal.semaphore != timeline.id) continue;
        if (signal.value <= value) found.push_back({queue->id, batch.number, batch.binds_sparsely});
        is_explained |= signal.value == value;
        if (signal.value > value && signal.value <= higher_value) {
          higher_value = signal.value;
          next_higher = {queue->id, batch.number, batch.binds_sparsely};
        }
      }
    }
  }
  if (!is_explained && next_higher) found.push_back(*next_higher);
}

void raise(Semaphore& timeline, uint64_t value) {
  timeline.reached = std::max(timeline.reached, value);
  timeline.reachable = std::max(timeline.reachable, value);
}

// Takes what the batch waits for and signals, now that it is over.
void settle(Model& model, SubmittedBatch& batch, std::vector<Milestone>& milestones) {
  std::ranges::copy(std::exchange(batch.after, {}), std::back_inserter(milestones));
  for (const TimelineValue& wait : std::exchange(batch.waits, {})) {
    if (const auto* timeline = model.find<Semaphore>(wait.semaphore)) find_signalers(*timeline, wait.value, milestones);
  }
  for (const TimelineValue& signal : batch.signals) {
    if (auto* timeline = model.find<Semaphore>(signal.semaphore)) raise(*timeline, signal.value);
  }
}

void finish(Model& model, std::vector<Milestone> milestones) {
  while (!milestones.empty()) {
    const Milestone milestone = milestones.back();
    milestones.pop_back();
    auto* queue = model.find<Queue>(milestone.queue);
    if (!queue) continue;

    if (milestone.is_alone && milestone.batch > queue->done + 1) {
      const auto batch = std::ranges::lower_bound(queue->pending, milestone.batch, {}, &SubmittedBatch::number);
      if (batch != queue->pending.end() && batch->number == milestone.batch) settle(model, *batch, milestones);
      continue;
    }

    queue->done = std::max(queue->done, milestone.batch);
    const uint64_t was_runnable = std::exchange(queue->runnable, std::max(queue->runnable, queue->done));
    while (!queue->pending.empty() && queue->pending.front().number <= milestone.batch) {
      SubmittedBatch batch = std::move(queue->pending.front());
      queue->pending.pop_front();
      if (batch.number > was_runnable) run_effects(model, *queue, batch);

      settle(model, batch, milestones);
    }
  }
}

bool can_run(const Model& model, const SubmittedBatch& batch) {
  const auto is_runnable = [&](Milestone milestone) {
    const auto* queue = model.find<Queue>(milestone.queue);
    return !queue || queue->runnable >= milestone.batch;
  };
  const auto is_reachable = [&](const TimelineValue& wait) {
    const auto* timeline = model.find<Semaphore>(wait.semaphore);
    return !timeline || timeline->reachable >= wait.value;
  };
  const auto is_set = [&](ObjectId id) {
    const auto* event = model.find<Event>(id);
    return !event || event->is_set_by_host;
  };
  return std::all_of(batch.after.begin(), batch.after.end(), is_runnable) &&
         std::all_of(batch.waits.begin(), batch.waits.end(), is_reachable) &&
         std::all_of(batch.host_events.begin(), batch.host_events.end(), is_set);
}

// Returns whether anything changed.
bool advance(Model& model, Queue& queue) {
  const uint64_t before = queue.runnable;
  const auto first = std::partition_point(queue.pending.begin(), queue.pending.end(),
                                          [&](const SubmittedBatch& batch) { return batch.number <= queue.runnable; });
  for (auto batch = first; batch != queue.pending.end() && can_run(model, *batch); ++batch) {
    queue.runnable = batch->number;
    batch->turn = ++queue.device->turns;
    run_effects(model, queue, *batch);
    for (const TimelineValue& signal : batch->signals) {
      if (auto* timeline = model.find<Semaphore>(signal.semaphore)) {
        timeline->reachable = std::max(timeline->reachable, signal.value);
      }
    }
  }
  return queue.runnable != before;
}

}  // namespace

bool is_done(const Model& model, Milestone milestone) {
  const auto* queue = model.find<Queue>(milestone.queue);
  return !queue || queue->done >= milestone.batch;
}

void learn_done(Model& model, std::span<const Milestone> milestones) {
  finish(model, {milestones.begin(), milestones.end()});
}

void learn_reached(Model& model, Semaphore& timeline, uint64_t value) {
  std::vector<Milestone> signalers;
  find_signalers(timeline, value, signalers);
  raise(timeline, value);
  finish(model, std::move(signalers));
}

void update_runnable(Model& model, Device& device) {
  for (bool changed = true; changed;) {
    changed = false;
    for (Queue* queue : device.queues) changed |= advance(model, *queue);
  }
}

}  // namespace reprise::state
