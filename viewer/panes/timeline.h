#pragma once

#include "viewer/workspace.h"

namespace reprise::viewer {

// A lane for the host and one for each queue. The axis is the order of the analysis's walk, and not time: a capture
// cannot know when the device ran a command. What could have run at the same time shows in the colours.
class TimelinePane {
 public:
  explicit TimelinePane(Workspace& workspace) : workspace_(workspace), axis_(workspace.steps_in_sight) {}

  void draw();
  void fit_frame();
  void fit_all();

 private:
  // The selected finding's two commands: those of the selected occurrence, or else of its first.
  std::pair<StepIndex, StepIndex> ends_of_finding() const;
  void follow_selection();
  void fit(double begin, double end);

  Rect lane_rect(uint32_t lane) const;
  // Where a lane draws its commands, under its labels.
  Rect strip_of(uint32_t lane) const;
  ImVec2 point_of(StepIndex step, double along) const;
  Colour colour_of(StepIndex step) const;

  void draw_frames(const Rect& ruler);
  void draw_host();
  void draw_lane(uint32_t index);
  void draw_step(StepIndex step, const Rect& strip, bool is_barrier);
  void draw_edges();
  void draw_findings();
  void draw_missing_edge();
  void answer_pointer();

  Workspace& workspace_;
  Axis& axis_;
  Selection followed_;
  double fitted_span_ = 0;
  Rect area_;  // of all the lanes

  // The step that is nearest to the pointer, in this frame.
  StepIndex pointed_ = kNoIndex;
  float pointed_distance_ = 0;
};

}  // namespace reprise::viewer
