// Runs batches in an order that respects their waits.
#include "analysis/queues/queues.h"

#include "analysis/commands/execution.h"
#include "analysis/queues/events.h"
#include "analysis/world.h"
#include "state/queues.h"

namespace reprise::analysis {
namespace {

Ref<Signal> releaser_of(const SemaphoreUse& wait) {
  if (wait.timeline) return wait.timeline->releasing(wait.value);
  return wait.signal && wait.signal->has_run ? wait.signal : nullptr;
}

// A binary semaphore that nothing was to signal has been reported, and holds nothing up.
const SemaphoreUse* find_unmet_wait(const Batch& batch) {
  const auto is_unmet = [](const SemaphoreUse& wait) {
    return !wait.is_external && (wait.timeline || wait.signal) && !releaser_of(wait);
  };
  const auto found = std::ranges::find_if(batch.waits, is_unmet);
  return found == batch.waits.end() ? nullptr : &*found;
}

// An event that the batch waits for, and that only the host can still set.
const state::Object* find_unset_event(const World& world, const Batch& batch) {
  std::set<ObjectId> set_here;
  for (const Ref<const Recording>& recording : batch.recordings) {
    for (const Recording::EventStep& step : recording->event_steps) {
      const auto* event = world.model.find<state::Event>(step.event);
      if (step.is_set) set_here.insert(step.event);
      if (event && !set_here.contains(step.event) && !tracked<TrackedEvent>(*event).is_set) return event;
    }
  }
  return nullptr;
}

void wait_for(QueueState& queue, const Batch& batch, const SemaphoreUse& wait) {
  const Ref<Signal> signal = releaser_of(wait);
  if (!signal) return;

  Dependency logged{.command = batch.command, .source = Dependency::Source::kSemaphore, .tick = queue.order.now()};
  logged.set_masks({signal->stages, 0, wait.stages, 0});
  logged.src_stage_place = signal->place;
  logged.dst_stage_place = wait.place;
  logged.signal = std::make_shared<Clock>(signal->clock);

  const StageMask held = logged.second_scope;
  queue.order.add_dependency(signal->clock, held, 0);
  if (held != kDeviceStages) queue.narrow_waits |= held & ~mask_of(Stage::kEnd);
  queue.log.add(std::move(logged));
}

void run_signal(QueueState& queue, const Batch& batch, Signal& signal) {
  const StageMask scope = first_scope_of(signal.stages);
  signal.has_run = true;
  signal.clock = queue.order.first_scope(scope);
  signal.clock.join(queue.signaled);
  signal.clock.publish();
  signal.clock.add_batches_of(queue.order.before(Stage::kEnd));
  signal.clock.add_batches(queue.order.lane(), batch.command->batch);

  // A barrier may be there to lead into a signal that does not wait for everything.
  if (scope != kDeviceStages) queue.log.link_since(0);
}

void tell_of(World& world, const Batch& batch) {
  if (batch.command->batch != 0) world.observer->on_batch(world, batch);
  for (const SemaphoreUse& wait : batch.waits) {
    if (const Ref<Signal> signal = releaser_of(wait)) world.observer->on_wait(*signal, *batch.command, wait.semaphore);
  }
}

// With `is_judged`, nothing later can need its dependencies.
void retire(World& world, QueueState& queue, Tick batches, bool is_judged) {
  queue.log.retire(batches, [&](Dependency& each) {
    each.service.is_link |= !is_judged;
    if (is_judged) world.advice.add(world, each);
    if (world.observer) world.observer->on_retired(each);
  });
}

// The specification's "Fence Signaling" and "Semaphore Signaling" put earlier commands in scope only for a submit.
void run_sparse_bind(World& world, TrackedDevice& device, QueueState& queue, const Batch& batch, const Clock& after) {
  (queue.sparse_binds ? *queue.sparse_binds : queue.sparse_binds.emplace()).join(after);
  const auto run = [&](Signal& signal) {
    signal.has_run = true;
    signal.clock = after;
  };

  if (batch.fence) run(*batch.fence);
  for (const SemaphoreUse& each : batch.signals) {
    run(*each.signal);
    if (each.timeline) add_timeline_signal(world, each.semaphore, *each.timeline, each.signal, device.host);
  }
}

void run_batch(World& world, TrackedDevice& device, QueueState& queue) {
  const Batch batch = std::move(queue.waiting.front());
  queue.waiting.pop_front();
  ++world.revision;
  if (world.observer) tell_of(world, batch);

  // A present or a sparse bind follows only what it waits for.
  if (batch.command->batch == 0) {
    Clock after = batch.host;
    for (const SemaphoreUse& wait : batch.waits) {
      if (const Ref<Signal> signal = releaser_of(wait)) after.join(signal->clock);
    }
    return batch.presented.empty() ? run_sparse_bind(world, device, queue, batch, after)
                                   : run_present(world, batch, after);
  }

  queue.known_to_host = batch.host;
  queue.order.add_dependency(batch.host, kDeviceStages, uses_in(kDeviceStages));
  for (const SemaphoreUse& wait : batch.waits) wait_for(queue, batch, wait);
  queue.order.advance();
  // What the host has learned since a batch was submitted orders nothing in that batch.
  device.forgettable = batch.host;
  for (const QueueState& each : device.queues) {
    if (!each.waiting.empty()) device.forgettable.meet(each.waiting.front().host);
  }
  Execution(world, device, queue, *batch.command).run(batch.recordings);

  for (const SemaphoreUse& each : batch.signals) run_signal(queue, batch, *each.signal);
  if (batch.fence) run_signal(queue, batch, *batch.fence);
  for (const SemaphoreUse& each : batch.signals) {
    queue.signaled.join(each.signal->clock);
    if (each.timeline) add_timeline_signal(world, each.semaphore, *each.timeline, each.signal, device.host);
  }
  queue.order.advance();
}

// A later batch that would release the wait, and that therefore waits for ever too.
const Batch* find_stuck_signaler(const TrackedDevice& device, const SemaphoreUse& wait) {
  const auto releases = [&](const SemaphoreUse& signal) {
    return wait.timeline ? signal.timeline == wait.timeline && signal.value >= wait.value
                         : signal.signal == wait.signal;
  };
  for (const QueueState& queue : device.queues) {
    const auto found = std::ranges::find_if(
        queue.waiting, [&](const Batch& batch) { return std::ranges::any_of(batch.signals, releases); });
    if (found != queue.waiting.end()) return &*found;
  }
  return nullptr;
}

void report_stuck(World& world, const TrackedDevice& device, const Batch& batch, bool is_final) {
  const SemaphoreUse* wait = find_unmet_wait(batch);
  const Batch* signaler = wait ? find_stuck_signaler(device, *wait) : nullptr;
  if (!is_final && !signaler && device.last_timeout < batch.command->call) {
    return world.findings.note_unchecked(
        fmt::format("whether the wait of call {} ever ends: the capture stops first", number(batch.command->call)));
  }

  Finding finding{.kind = Kind::kDeadlock,
                  .certainty = is_final ? Certainty::kCertain : Certainty::kLikely,
                  .second = {*batch.command, "waits"}};
  if (const state::Object* object = wait ? world.model.find(wait->semaphore) : find_unset_event(world, batch)) {
    finding.subject = world.subject_of(*object);
  } else if (wait) {
    finding.subject = world.subject_of(Region{wait->semaphore});
  }

  const std::string what = !wait            ? "set the event"
                           : wait->timeline ? fmt::format("signal the value {}", wait->value)
                                            : "signal it";
  if (signaler) {
    finding.first = Site{*signaler->command, "signals"};
    finding.explanation = {
        fmt::format("call {} would {}, but is itself held up behind a wait", number(signaler->command->call), what),
        "submit the signal to a queue that does not wait for it, or before the wait"};
  } else {
    finding.explanation = {fmt::format("no call comes to {}", what),
                           fmt::format("{}, or do not wait at call {}", what, number(batch.command->call))};
  }
  world.findings.add(finding);
}

}  // namespace

QueueState* TrackedDevice::queue_of(World& world, VkQueue decoded) {
  const auto* queue = world.model.find<state::Queue>(decoded);
  if (!queue) return nullptr;

  TrackedDevice& device = of(*queue);
  const auto known = std::ranges::find(device.queues, queue->id, &QueueState::id);
  if (known != device.queues.end()) return &*known;

  device.has_several_families |= std::ranges::any_of(
      queue->device->queues, [&](const state::Queue* other) { return other->family != queue->family; });
  return &device.queues.emplace_back(queue->id, queue->family, device.queues.size() + 1);
}

bool TrackedDevice::has_waiting_work() const {
  return std::ranges::any_of(queues, [](const QueueState& queue) { return !queue.waiting.empty(); });
}

Clock TrackedDevice::host_at_signal() {
  Clock clock = host;
  clock.add({kHostLane, host_tick++, mask_of(Stage::kHost)});
  return clock;
}

Clock TrackedDevice::host_at_submit() {
  Clock clock = host_at_signal();
  clock.make_available(mask_of(Stage::kHost));
  return clock;
}

void run_ready_batches(World& world, TrackedDevice& device) {
  for (bool has_run = true; std::exchange(has_run, false);) {
    for (QueueState& queue : device.queues) {
      while (!queue.waiting.empty() && !find_unmet_wait(queue.waiting.front()) &&
             !find_unset_event(world, queue.waiting.front())) {
        run_batch(world, device, queue);
        has_run = true;
      }
    }
  }
}

void force_batches(World& world, TrackedDevice& device, QueueState& queue, Tick last) {
  while (!queue.waiting.empty() && queue.waiting.front().command->batch <= last) {
    run_batch(world, device, queue);
    run_ready_batches(world, device);
  }
}

void end_queues(World& world, TrackedDevice& device, bool is_final) {
  // Work that never runs races with nothing.
  for (const QueueState& queue : device.queues) {
    if (!queue.waiting.empty()) report_stuck(world, device, queue.waiting.front(), is_final);
  }
  for (QueueState& queue : device.queues) {
    for (const Batch& batch : std::exchange(queue.waiting, {})) {
      if (world.observer) tell_of(world, batch);
    }
  }

  // What a barrier at the end of a cut capture would have ordered is not known.
  for (QueueState& queue : device.queues) retire(world, queue, queue.submitted, is_final);
}

void learn(World& world, TrackedDevice& device, const Clock& clock) {
  const auto is_news = [&](const QueueState& queue) {
    return clock.batches(queue.order.lane()) > device.host.batches(queue.order.lane());
  };
  device.lessons += std::ranges::any_of(device.queues, is_news) ? 1 : 0;
  device.host.join(clock);
  if (world.observer) world.observer->on_learned(world, device);

  for (QueueState& queue : device.queues) {
    const Tick done = device.host.batches(queue.order.lane());
    retire(world, queue, done, true);
    if (done == queue.submitted) queue.narrow_waits = 0;
  }
}

}  // namespace reprise::analysis
