// Sorted lists over a history, so that a pane finds what is in sight by a binary search, however long the capture.
#pragma once

#include "analysis/history/history.h"

namespace reprise::viewer {

using analysis::History;
using analysis::kNoIndex;
using analysis::ObjectRecord;
using analysis::PagedDeque;
using analysis::PagedVector;
using analysis::Scope;
using analysis::StepIndex;

enum class Category : uint8_t {
  kOther,
  kWork,  // a draw, a dispatch or a transfer
  kBarrier,
};
Category category_of(format::RecordId id);

// What one queue ran.
struct Lane {
  ObjectId queue{};
  PagedVector<uint32_t> batches;  // scopes
  PagedVector<uint32_t> groups;   // the outermost labels and passes, as scopes
  PagedVector<StepIndex> work;    // with all else that touches memory
  PagedVector<StepIndex> barriers;
};

// One time that a finding shows.
struct Mark {
  StepIndex step;   // none for a call that is not a step
  StepIndex first;  // of its other command
  uint32_t finding;
  analysis::Region region;
};

class Index {
 public:
  explicit Index(const History& history) : history_(history) {}

  // With the history, which has grown.
  void catch_up();
  void mark(const analysis::Report& report);

  // In `lanes`. None for the host's steps.
  uint32_t lane_of(StepIndex step) const;
  std::span<const Mark> marks_at(StepIndex step) const;
  std::span<const Mark> marks_of(ObjectId object) const;

  // The first step that runs once the host has come to this call. The number of steps if there is none.
  StepIndex first_step_from(CallIndex call) const;
  // Frames divide the steps as the host came to them, so a batch that had to wait may be in a later one than its
  // submit.
  StepIndex frame_begin(uint64_t frame) const;
  uint64_t frame_at(StepIndex step) const;

  std::vector<Lane> lanes;
  PagedVector<StepIndex> work;
  PagedVector<StepIndex> barriers;
  std::vector<Mark> marks;  // by step, and then the worst first

 private:
  void add_scope(uint32_t index);
  void add_step(StepIndex step);

  const History& history_;
  uint32_t scopes_done_ = 0;
  StepIndex steps_done_ = 0;
  PagedVector<uint32_t> lane_of_batch_;
  std::vector<Mark> marks_by_object_;
};

}  // namespace reprise::viewer
