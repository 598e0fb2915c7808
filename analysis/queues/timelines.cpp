// The signals of a timeline semaphore must come in the order of their values.
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

// Past this, a wait for an old value is taken to follow a later signal than it does.
constexpr size_t kMostSignals = 1024;

bool is_over(const Signal& signal, const Clock& clock) {
  return !signal.command || signal.command->batch <= clock.batches(signal.command->lane);
}

void report_disorder(World& world, ObjectId semaphore, const Signal& earlier, const Signal& later) {
  Finding finding{.kind = Kind::kTimelineOrder,
                  .subject = world.subject_of(Region{semaphore}),
                  .second = {*later.command, "signaled"}};
  if (earlier.command) finding.first = Site{*earlier.command, "signaled"};
  if (later.value <= earlier.value) {
    finding.explanation = {fmt::format("it signals {}, and the value may already be {}", later.value, earlier.value),
                           "signal a higher value each time"};
  } else {
    finding.explanation = {fmt::format("nothing orders the signal of {} after that of {}, so the value may run "
                                       "backwards, and a wait for {} may end early",
                                       later.value, earlier.value, earlier.value),
                           fmt::format("give each queue a timeline of its own, or wait for {} first", earlier.value)};
  }
  world.findings.add(finding);
}

}  // namespace

Ref<Signal> Timeline::releasing(uint64_t value) const {
  const auto found =
      std::ranges::partition_point(signals, [&](const Ref<Signal>& signal) { return signal->value < value; });
  return found == signals.end() ? nullptr : *found;
}

void add_timeline_signal(World& world, ObjectId semaphore, Timeline& timeline, const Ref<Signal>& signal,
                         const Clock& host) {
  std::deque<Ref<Signal>>& signals = timeline.signals;
  const Signal& highest = *signals.back();
  if (signal->value <= highest.value) {
    report_disorder(world, semaphore, highest, *signal);
    return;
  }

  if (is_over(highest, signal->clock)) {
    signal->clock.join(highest.clock);
  } else {
    // Either may release a wait for the lower value.
    report_disorder(world, semaphore, highest, *signal);
    for (const Ref<Signal>& earlier : signals) earlier->clock.meet(signal->clock);
  }
  signals.push_back(signal);

  // A wait for a value that the host has seen needs only the last such signal.
  while (signals.size() > kMostSignals || (signals.size() > 2 && is_over(*signals[1], host))) signals.pop_front();
}

}  // namespace reprise::analysis
