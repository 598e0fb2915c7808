#pragma once

#include "viewer/ui/page.h"
#include "viewer/workspace.h"

namespace reprise::viewer {

// The selected finding: its two commands, the reason and the fix.
class FindingTab {
 public:
  explicit FindingTab(Workspace& workspace) : workspace_(workspace) {}

  void draw();
  void copy_fix();

 private:
  void describe(const analysis::Finding& finding);
  void add_site(const analysis::Site& site, bool names_queue);
  void add_edits(std::span<const analysis::Edit> edits);
  void add_repeats();
  void describe_capture();

  Workspace& workspace_;
  Page page_;
  uint32_t described_ = kNoIndex;
  uint32_t copied_ = kNoIndex;
};

}  // namespace reprise::viewer
