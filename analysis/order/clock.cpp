#include "analysis/order/clock.h"

#include <algorithm>

namespace reprise::analysis {
namespace {

// Nearly all the time of a barrier is here. The count is a multiple of 8.
[[gnu::target_clones("avx2", "default")]] void raise_all(Tick* __restrict ticks, const Tick* __restrict floors,
                                                         size_t count) {
  for (size_t i = 0; i < count / 8 * 8; ++i) ticks[i] = std::max(ticks[i], floors[i]);
}

void raise(Tick& tick, Tick floor) {
  tick = std::max(tick, floor);
}

}  // namespace

Clock::Row& Clock::row(Lane lane) {
  if (lane >= rows_.size()) rows_.resize(lane + 1);
  return rows_[lane];
}

std::vector<std::array<Tick, kStageCount>> Clock::order() const {
  std::vector<std::array<Tick, kStageCount>> ticks(rows_.size());
  for (Lane lane = 0; lane < rows_.size(); ++lane)
    std::copy_n(rows_[lane].begin() + kOrdered, kStageCount, ticks[lane].begin());
  return ticks;
}

void Clock::add(const Point& point) {
  Row& ticks = row(point.lane);
  for_each_bit(point.stages, [&](int stage) { raise(ticks[kOrdered + stage], point.tick); });
}

void Clock::add_batches(Lane lane, Tick count) {
  raise(row(lane)[kBatches], count);
}

void Clock::add_batches_of(const Clock& other) {
  for (Lane lane = 0; lane < other.rows_.size(); ++lane) add_batches(lane, other.batches(lane));
}

void Clock::make_available(StageMask stages) {
  for (Row& ticks : rows_) {
    for_each_bit(stages, [&](int stage) { raise(ticks[kAvailable + stage], ticks[kOrdered + stage]); });
  }
}

void Clock::publish() {
  make_available(kDeviceStages);
  for (Row& ticks : rows_) std::copy_n(ticks.begin() + kAvailable, kStageCount, ticks.begin() + kPublished);
}

void Clock::join(const Clock& other) {
  if (&other == this) return;
  if (rows_.size() < other.rows_.size()) rows_.resize(other.rows_.size());
  for (Lane lane = 0; lane < other.rows_.size(); ++lane)
    raise_all(rows_[lane].data(), other.rows_[lane].data(), Row().size());
}

void Clock::meet(const Clock& other) {
  rows_.resize(std::min(rows_.size(), other.rows_.size()));
  for (Lane lane = 0; lane < rows_.size(); ++lane) {
    std::ranges::transform(rows_[lane], other.rows_[lane], rows_[lane].begin(), std::ranges::min);
  }
}

Clock QueueOrder::first_scope(StageMask stages) const {
  Clock scope = waited_for_in(stages);
  scope.add({lane_, now_, stages & kDeviceStages});
  return scope;
}

Clock QueueOrder::waited_for_in(StageMask stages) const {
  // The host's stage is on no queue: it comes before whatever the queue has waited for.
  Clock scope;
  if (stages & mask_of(Stage::kHost)) {
    scope.add({kHostLane, UINT32_MAX, mask_of(Stage::kHost)});
    scope.meet(before(Stage::kEnd));
  }

  for_each_bit(stages & kDeviceStages, [&](int stage) { scope.join(before_[stage]); });
  return scope;
}

void QueueOrder::add_dependency(const Clock& first, StageMask second_scope, UseMask made_visible_to) {
  for_each_bit(second_scope, [&](int stage) { before_[stage].join(first); });
  for_each_use(made_visible_to, [&](int use) { visible_[use].join(first); });
}

}  // namespace reprise::analysis
