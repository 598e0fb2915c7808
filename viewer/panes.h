#pragma once

#include "viewer/actions.h"
#include "viewer/panes/barriers.h"
#include "viewer/panes/command.h"
#include "viewer/panes/commands.h"
#include "viewer/panes/contents.h"
#include "viewer/panes/finding.h"
#include "viewer/panes/findings.h"
#include "viewer/panes/layouts.h"
#include "viewer/panes/lifetimes.h"
#include "viewer/panes/proof.h"
#include "viewer/panes/timeline.h"
#include "viewer/settings.h"

namespace reprise::viewer {

// All the panes of one capture, and where they are.
class Panes {
 public:
  Panes(const Document& document, const std::string& driver) : workspace_(document), contents_(workspace_, driver) {}

  Workspace& workspace() { return workspace_; }
  void perform(Action action);
  void draw(Rect rect, Settings& settings);

 private:
  void step_through(std::span<const StepIndex> steps, int way);
  void step_frame(int way);
  void draw_tabs();

  Workspace workspace_;
  CommandsPane commands_{workspace_};
  FindingsPane findings_{workspace_};
  TimelinePane timeline_{workspace_};
  CommandPane command_{workspace_};
  FindingTab finding_{workspace_};
  BarriersTab barriers_{workspace_};
  LayoutsTab layouts_{workspace_};
  LifetimesTab lifetimes_{workspace_};
  ContentsTab contents_;
  ProofTab proof_{workspace_};
};

}  // namespace reprise::viewer
