// What the panes share: one capture, and one selection in it.
#pragma once

#include "viewer/model/call_reader.h"
#include "viewer/model/document.h"
#include "viewer/ui/widgets.h"

namespace reprise::viewer {

enum class Tab { kFinding, kBarriers, kLayouts, kLifetimes, kContents, kProof };

struct Selection {
  bool operator==(const Selection&) const = default;

  CallIndex call{};
  StepIndex step = kNoIndex;  // which execution of it; none for a call that is not a step
  ObjectId object{};
  uint32_t finding = kNoIndex;
  Tab tab = Tab::kFinding;
};

// The document must be open, have a call, and be locked.
class Workspace {
 public:
  explicit Workspace(const Document& document);

  const Selection& selection() const { return trail_[place_]; }
  // Changes with the selection, and when the analysis is over.
  uint64_t version() const { return 2 * changes_ + (document.is_done() ? 1 : 0); }

  // Null if there is none.
  const analysis::Finding* finding() const;
  const ObjectRecord* object() const { return history.object(selection().object); }
  // The selected image or buffer, or the one that the selected view shows.
  const ObjectRecord* resource() const { return resource_behind(selection().object); }

  // The last step that has run at the selection, or none; and the call at which objects are as it finds them.
  StepIndex moment() const;
  CallIndex time() const;

  // Of a call with several executions: the one in the selected batch, or else the nearest.
  void select_call(CallIndex call);
  void select_step(StepIndex step);
  void select_object(ObjectId object);
  void select_finding(uint32_t index);
  void select_mark(const Mark& mark);
  void show(Tab tab);
  // Of the object and the finding.
  void let_go();

  // These also turn to a tab that has something to say of it, if the present one has not.
  void follow_call(CallIndex call, StepIndex step = kNoIndex);
  void follow_object(ObjectId object);

  // `way` is -1 for back and 1 for forward.
  bool can_retrace(int way) const { return place_ + way < trail_.size(); }
  void retrace(int way);
  // Makes the selection the start of the trail.
  void forget_trail();

  const Document& document;
  const History& history;
  const Index& index;
  CallReader reader;
  Axis steps_in_sight;  // of the timeline, and of the layouts' bands
  // A pane that has more to do sets it, and is then drawn again soon.
  bool is_busy = false;

 private:
  const ObjectRecord* resource_behind(ObjectId id) const;
  Selection at_call(CallIndex call, StepIndex step) const;
  void go_to(const Selection& next);

  std::vector<Selection> trail_{1};
  size_t place_ = 0;
  uint64_t changes_ = 1;
};

}  // namespace reprise::viewer
