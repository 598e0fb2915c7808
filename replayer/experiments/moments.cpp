#include "replayer/experiments/moments.h"

#include <algorithm>

namespace reprise::replayer {
namespace {

using analysis::History;
using analysis::kNoIndex;
using analysis::Scope;
using analysis::StepIndex;

// Null if the step is in none.
const Scope* enclosing(const History& history, StepIndex step, Scope::Kind kind) {
  for (uint32_t scope = history.steps[step].scope; scope != kNoIndex; scope = history.scopes[scope].parent) {
    if (history.scopes[scope].kind == kind) return &history.scopes[scope];
  }
  return nullptr;
}

Moment execution_at(const History& history, StepIndex step, bool is_after) {
  const Scope& batch = *enclosing(history, step, Scope::Kind::kBatch);
  Moment moment{history.steps[step].call, is_after, history.batch_of(step)->submit};
  if (const Scope* primary = enclosing(history, step, Scope::Kind::kPrimary)) moment.primary = primary->object;
  if (const Scope* secondary = enclosing(history, step, Scope::Kind::kSecondary)) moment.secondary = secondary->object;

  for (const StepIndex other : history.steps_of(moment.submit)) {
    if (other < batch.begin && history.batch_of(other)) ++moment.batch;
  }
  for (StepIndex other = batch.begin; other < step; ++other) {
    if (history.steps[other].call == moment.call) ++moment.repeat;
  }
  moment.frame = history.batch_of(step)->frame;
  return moment;
}

// The step that follows all that this one stands for.
StepIndex end_of(const History& history, StepIndex step) {
  const Scope& batch = *enclosing(history, step, Scope::Kind::kBatch);
  if (step == batch.begin) return batch.end;

  StepIndex end = step + 1;
  if (history.call(history.steps[step].call).id != format::RecordId::vkCmdExecuteCommands) return end;
  while (end < batch.end && enclosing(history, end, Scope::Kind::kSecondary)) ++end;
  return end;
}

// As it is when `steps` steps have run.
void describe_subject(Subject& subject, const History& history, StepIndex steps) {
  const analysis::ObjectRecord* image = history.object(subject.object);
  if (!image || image->type != VK_OBJECT_TYPE_IMAGE) return;

  subject.layout = image->initial_layout;
  subject.family = VK_QUEUE_FAMILY_IGNORED;
  if ((image->whole.aspectMask & subject.aspect) == 0) return;

  // The slices of a 3D image are one layer.
  const uint32_t layers = image->whole.layerCount;
  const size_t index = size_t{subject.mip} * layers + std::min(subject.layer, layers - 1);
  const std::vector<analysis::SubresourceState> states = history.subresources_at(*image, subject.aspect, steps - 1);
  if (index >= states.size()) return;
  subject.layout = states[index].layout;
  subject.family = states[index].family;
}

}  // namespace

void aim_at_step(ContentsRequest& request, const History& history, StepIndex step, bool is_after) {
  if (!history.batch_of(step)) return aim_at_call(request, history, history.steps[step].call, is_after);

  request.moment = execution_at(history, step, is_after);
  describe_subject(request.subject, history, is_after ? end_of(history, step) : step);
}

// The walk runs each batch as soon as it can, so what comes before the host's next step has run.
void aim_at_call(ContentsRequest& request, const History& history, CallIndex call, bool is_after) {
  const auto next = std::ranges::partition_point(history.host_steps, [&](StepIndex step) {
    return is_after ? history.steps[step].call <= call : history.steps[step].call < call;
  });
  request.moment = {.call = call, .is_after = is_after, .frame = history.frame_number_of(call)};
  describe_subject(request.subject, history, next == history.host_steps.end() ? history.steps.size() : *next);
}

}  // namespace reprise::replayer
