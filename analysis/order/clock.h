// Happens-before, as vector clocks with an entry for each stage of each queue.
#pragma once

#include <array>
#include <vector>

#include "analysis/order/stages.h"

namespace reprise::analysis {

// A device's queues count from 1. The host and the presentation engine share lane 0.
using Lane = uint32_t;
constexpr Lane kHostLane = 0;

// Counts a lane's synchronization commands, from 1. Accesses between two of them have the same tick.
using Tick = uint32_t;

// Where an operation is. An access has one stage. What a barrier itself does, such as a layout transition, is placed
// just after the barrier, in all the stages of its second scope: whatever follows one of those follows it.
struct Point {
  Lane lane = 0;
  Tick tick = 0;
  StageMask stages = 0;

  bool operator==(const Point&) const = default;
};

// All that is known to have happened before some operation.
class Clock {
 public:
  bool follows(const Point& point) const { return reaches(point, kOrdered); }
  // Whether a write there has been made available.
  bool has_available(const Point& point) const { return reaches(point, kAvailable); }
  // Whether a write there has passed through a semaphore, whose access scopes have every access.
  bool has_published(const Point& point) const { return reaches(point, kPublished); }
  // How many of a queue's batches have completed.
  Tick batches(Lane lane) const { return lane < rows_.size() ? rows_[lane][kBatches] : 0; }

  // By lane, then by stage.
  std::vector<std::array<Tick, kStageCount>> order() const;

  void add(const Point& point);
  void add_batches(Lane lane, Tick count);
  void add_batches_of(const Clock& other);
  // Of the writes that it follows.
  void make_available(StageMask stages);
  void publish();

  void join(const Clock& other);
  // Keeps only what both know.
  void meet(const Clock& other);

 private:
  static constexpr size_t kOrdered = 0;
  static constexpr size_t kAvailable = kStageCount;
  static constexpr size_t kPublished = 2 * kStageCount;
  static constexpr size_t kBatches = 3 * kStageCount;
  using Row = std::array<Tick, (kBatches + 8) / 8 * 8>;

  bool reaches(const Point& point, size_t part) const {
    if (point.lane >= rows_.size()) return false;
    for (StageMask left = point.stages; left != 0; left &= left - 1) {
      if (rows_[point.lane][part + std::countr_zero(left)] >= point.tick) return true;
    }
    return false;
  }
  Row& row(Lane lane);

  std::vector<Row> rows_;
};

// What the next command on a queue comes after. A global barrier changes only this, and visits no memory.
class QueueOrder {
 public:
  explicit QueueOrder(Lane lane) : lane_(lane) {}

  Lane lane() const { return lane_; }
  Tick now() const { return now_; }
  Point here(Stage stage) const { return {lane_, now_, mask_of(stage)}; }
  const Clock& before(Stage stage) const { return before_[static_cast<size_t>(stage)]; }
  // Writes that are available in this clock are visible to the use.
  const Clock& visible_to(Use use) const { return visible_[static_cast<size_t>(use)]; }

  // The commands so far, in these stages, and all that those were made to wait for: the specification's chains.
  Clock first_scope(StageMask stages) const;
  // The same, without those commands themselves.
  Clock waited_for_in(StageMask stages) const;
  void add_dependency(const Clock& first, StageMask second_scope, UseMask made_visible_to);
  // After each synchronization command.
  void advance() { ++now_; }

 private:
  Lane lane_;
  Tick now_ = 1;
  std::array<Clock, kStageCount> before_;
  std::array<Clock, kMostUses> visible_;
};

}  // namespace reprise::analysis
