#pragma once

#include "viewer/panes/words.h"

namespace reprise::viewer {

// The selected command's barriers, subpass dependencies and semaphore waits: their scopes, and what they order.
class BarriersTab {
 public:
  explicit BarriersTab(Workspace& workspace) : workspace_(workspace) {}

  void draw();

 private:
  void describe(std::span<const analysis::BarrierRecord> barriers);
  void describe_fix();
  void describe_verdict(const analysis::BarrierRecord& barrier);
  void describe_neighbours();
  void draw_scopes(const analysis::BarrierRecord& barrier, Rect rect) const;
  size_t most_telling(std::span<const analysis::BarrierRecord> barriers) const;

  Workspace& workspace_;
  Page page_;
  const Links links_{workspace_, page_};
  const analysis::Finding* finding_ = nullptr;  // whose fix is at this call
  StepIndex step_ = kNoIndex;
  size_t chosen_ = 0;     // among the step's barriers
  uint64_t choices_ = 0;  // counts its changes
};

}  // namespace reprise::viewer
