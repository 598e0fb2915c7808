#include "viewer/panes.h"

namespace reprise::viewer {

void Panes::step_through(std::span<const StepIndex> steps, int way) {
  // A call that is not a step is just after its moment.
  const StepIndex after = workspace_.moment() + 1;
  const auto next = std::ranges::lower_bound(steps, way > 0 ? after : std::min(after, workspace_.selection().step));
  if (next != (way > 0 ? steps.end() : steps.begin())) workspace_.select_step(way > 0 ? *next : next[-1]);
}

// To the same place in that frame, where frames are alike, so that one pass can be followed from frame to frame.
void Panes::step_frame(int way) {
  const History& history = workspace_.history;
  const Index& index = workspace_.index;
  const StepIndex here = workspace_.selection().step;
  const uint64_t frame = here == kNoIndex ? history.frame_of(workspace_.selection().call) : index.frame_at(here);
  const uint64_t next = frame + way;
  if (next == 0 || next > history.frame_starts.size()) return;

  const StepIndex begin = index.frame_begin(next);
  const StepIndex end = index.frame_begin(next + 1);
  if (here == kNoIndex || begin == end) return workspace_.select_call(history.frame_starts[next - 1]);

  // Counted from the frame's end: what varies, such as uploads, is mostly at its start.
  workspace_.select_step(end - std::min(index.frame_begin(frame + 1) - here, end - begin));
}

void Panes::perform(Action action) {
  switch (action) {
    case Action::kPrevious: return commands_.step(-1);
    case Action::kNext: return commands_.step(1);
    case Action::kPreviousWork: return step_through(workspace_.index.work, -1);
    case Action::kNextWork: return step_through(workspace_.index.work, 1);
    case Action::kPreviousBarrier: return step_through(workspace_.index.barriers, -1);
    case Action::kNextBarrier: return step_through(workspace_.index.barriers, 1);
    case Action::kPreviousFrame: return step_frame(-1);
    case Action::kNextFrame: return step_frame(1);
    case Action::kPreviousFinding: return findings_.step(-1);
    case Action::kNextFinding: return findings_.step(1);
    case Action::kBack: return workspace_.retrace(-1);
    case Action::kForward: return workspace_.retrace(1);
    case Action::kSearch: return commands_.focus_search();
    case Action::kCallOrder: return commands_.switch_order();
    case Action::kFindingTab: return workspace_.show(Tab::kFinding);
    case Action::kBarriersTab: return workspace_.show(Tab::kBarriers);
    case Action::kLayoutsTab: return workspace_.show(Tab::kLayouts);
    case Action::kLifetimesTab: return workspace_.show(Tab::kLifetimes);
    case Action::kContentsTab: return workspace_.show(Tab::kContents);
    case Action::kProofTab: return workspace_.show(Tab::kProof);
    case Action::kFitFrame: return timeline_.fit_frame();
    case Action::kFitAll: return timeline_.fit_all();
    case Action::kCopyFix: return finding_.copy_fix();
    case Action::kDismiss: return workspace_.let_go();
    default: return;
  }
}

void Panes::draw_tabs() {
  constexpr const char* kTabs[] = {"Finding", "Barriers", "Image layouts", "Lifetimes", "Contents", "Proof"};
  if (int tab = static_cast<int>(workspace_.selection().tab); choice(kTabs, tab))
    workspace_.show(static_cast<Tab>(tab));
  ImGui::Separator();

  if (workspace_.selection().tab != Tab::kContents) contents_.rest();
  switch (workspace_.selection().tab) {
    case Tab::kFinding: return finding_.draw();
    case Tab::kBarriers: return barriers_.draw();
    case Tab::kLayouts: return layouts_.draw();
    case Tab::kLifetimes: return lifetimes_.draw();
    case Tab::kContents: return contents_.draw();
    case Tab::kProof: return proof_.draw();
  }
}

void Panes::draw(Rect rect, Settings& settings) {
  workspace_.is_busy = false;
  workspace_.reader.trim();

  Rect left = split("left", rect, settings.left, true);
  const Rect commands = split("commands", left, settings.commands, false);
  const Rect timeline = split("timeline", rect, settings.timeline, false);
  const Rect middle = split("middle", rect, settings.middle, true);

  const auto draw_pane = [](const char* title, const Rect& place, auto& pane) {
    const Pane window(title, place);
    pane.draw();
  };
  draw_pane("Commands", commands, commands_);
  draw_pane("Findings", left, findings_);
  draw_pane("Timeline", timeline, timeline_);
  {
    const Pane window("Tabs", middle, false);
    draw_tabs();
  }
  const Pane window("Command", rect, false);
  command_.draw();
}

}  // namespace reprise::viewer
