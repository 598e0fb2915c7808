#include "viewer/workspace.h"

#include <algorithm>

namespace reprise::viewer {

Workspace::Workspace(const Document& document)
    : document(document), history(document.history()), index(document.index()), reader(*document.capture()) {
  trail_.front().call = CallIndex{1};
}

const analysis::Finding* Workspace::finding() const {
  return selection().finding == kNoIndex ? nullptr : &document.report().findings[selection().finding];
}

const ObjectRecord* Workspace::resource_behind(ObjectId id) const {
  const ObjectRecord* found = history.object(id);
  if (found && found->viewed != ObjectId::kNone) found = history.object(found->viewed);
  return found && (found->type == VK_OBJECT_TYPE_IMAGE || found->type == VK_OBJECT_TYPE_BUFFER) ? found : nullptr;
}

StepIndex Workspace::moment() const {
  static_assert(StepIndex{0} - 1 == kNoIndex);
  return selection().step != kNoIndex ? selection().step : index.first_step_from(selection().call) - 1;
}

CallIndex Workspace::time() const {
  return selection().step != kNoIndex ? history.time_of(selection().step) : selection().call;
}

Selection Workspace::at_call(CallIndex call, StepIndex step) const {
  Selection next = selection();
  next.call = CallIndex{std::clamp<uint64_t>(number(call), 1, history.calls.size())};
  next.step = step;
  if (step != kNoIndex) return next;

  const StepIndex here = moment() == kNoIndex ? 0 : moment();
  const std::vector<StepIndex> steps = history.steps_of(next.call);
  const auto best = std::ranges::min_element(steps, {}, [&](StepIndex each) {
    // A submit's batch says more than the host's step does.
    const analysis::BatchRecord* batch = history.batch_of(each);
    return std::tuple(!batch, batch != history.batch_of(here), std::max(each, here) - std::min(each, here));
  });
  if (best != steps.end()) next.step = *best;
  return next;
}

void Workspace::go_to(const Selection& next) {
  constexpr size_t kLongestTrail = 1000;
  if (next == selection()) return;

  trail_.resize(place_ + 1);
  if (trail_.size() == kLongestTrail) trail_.erase(trail_.begin());
  trail_.push_back(next);
  place_ = trail_.size() - 1;
  ++changes_;
}

void Workspace::select_call(CallIndex call) {
  go_to(at_call(call, kNoIndex));
}

void Workspace::select_step(StepIndex step) {
  go_to(at_call(history.steps[step].call, step));
}

void Workspace::select_object(ObjectId object) {
  Selection next = selection();
  next.object = object;
  go_to(next);
}

void Workspace::select_finding(uint32_t index) {
  const analysis::Finding& finding = document.report().findings[index];
  Selection next = at_call(finding.second.command.call, history.step_of(finding.second.command));
  next.object = finding.subject ? finding.subject->region.resource : ObjectId::kNone;
  next.finding = index;
  next.tab = Tab::kFinding;
  go_to(next);
}

void Workspace::select_mark(const Mark& mark) {
  if (mark.step == kNoIndex) return select_finding(mark.finding);
  go_to({history.steps[mark.step].call, mark.step, mark.region.resource, mark.finding, Tab::kFinding});
}

void Workspace::show(Tab tab) {
  Selection next = selection();
  next.tab = tab;
  go_to(next);
}

void Workspace::let_go() {
  go_to({.call = selection().call, .step = selection().step, .tab = selection().tab});
}

void Workspace::follow_call(CallIndex call, StepIndex step) {
  Selection next = at_call(call, step);
  const bool is_barrier = next.step != kNoIndex && !history.barriers_of(next.step).empty();
  if (next.tab == Tab::kFinding && is_barrier) next.tab = Tab::kBarriers;
  go_to(next);
}

void Workspace::follow_object(ObjectId object) {
  Selection next = selection();
  next.object = object;
  const ObjectRecord* resource = resource_behind(object);
  if (next.tab != Tab::kLifetimes && (next.tab != Tab::kContents || !resource))
    next.tab = resource && resource->type == VK_OBJECT_TYPE_IMAGE ? Tab::kLayouts : Tab::kLifetimes;
  go_to(next);
}

void Workspace::retrace(int way) {
  if (!can_retrace(way)) return;
  place_ += way;
  ++changes_;
}

void Workspace::forget_trail() {
  trail_ = {selection()};
  place_ = 0;
}

}  // namespace reprise::viewer
