// Cases on which the specification is unclear or its readers disagree. These pin down the side that Reprise takes.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(d1_transition_after_semaphore) {
  const Image texture = s.image("T", kTransferDestination);
  VkSemaphore written = s.semaphore();
  c.copy(s.a, texture);
  c.submit({.signals = {{written}}});

  Commands other = s.record(kGraphicsFamily, 1);
  other.barrier(transition(texture, kShaderReadOnly, kNothing, kFragmentSample));
  other.submit({.waits = {{written, good ? kAllCommands : kFragment}}});
}

// The transitions are ordered with each other, but the fill is not ordered after the copy through them.
REPRISE_TWIN(d2_successive_transitions) {
  const Image texture = s.image("T", kUndefined);
  c.copy(s.x, s.c);
  c.barrier(transition(texture, kGeneral, {kCopy}, kNothing));
  c.barrier(transition(texture.in(kGeneral), kTransferSource, kNothing, {kClear}));
  c.fill(good ? s.y : s.x);
}

REPRISE_TWIN(d3_available_but_not_visible) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, good ? kCopyWrite : Scope{kCopy}));
  c.copy(s.y, s.x);
}

REPRISE_TWIN(d4_later_value_covers_earlier) {
  VkSemaphore timeline = s.timeline();
  c.copy(s.a, s.x);
  c.submit({.signals = {{timeline, good ? kAllCommands : kCompute, 1}}});
  submit(s.queue(kGraphicsFamily), {}, {.signals = {{timeline, kCompute, 2}}});

  Commands reader = s.record(kGraphicsFamily, 1);
  reader.copy(s.x, s.c);
  reader.submit({.waits = {{timeline, kAllCommands, 2}}});
}

REPRISE_TWIN(d5_neighbouring_bytes) {
  c.dispatch({.writes = s.x.bytes(0, 16)});
  c.dispatch({.writes = s.x.bytes(good ? 16 : 0, 16)});
}

REPRISE_TWIN(d6_input_read_then_written) {
  const Image color = s.image("color", kGeneral);
  c.begin_render_pass({
      .attachments = {{color}},
      .subpasses = {{.color = 0, .input = 0}},
      .dependencies = {{0, 0, {kFragment}, {kColor}}},
  });
  c.draw({.input = color});
  if (good) c.barrier(order(kFragment, kColor), Form::kOriginal);
  c.draw();
  c.end_render_pass();
}

REPRISE_TWIN(d7_disjoint_render_areas) {
  const Image color = s.image("color", kColorAttachment);
  c.render({.color = {color}, .area = {{0, 0}, {2, kImageSide}}});
  if (good) c.barrier(memory(kColorWrite, kColorRead | kColorWrite));
  c.render({.color = {color}, .area = {{2, 0}, {2, kImageSide}}});
}

REPRISE_TWIN(d7_depth_then_stencil) {
  const Image both = s.image("depth", kDepthAttachment, {.format = kDepthStencilFormat});
  c.render({.depth = {both}});
  if (good) c.barrier(memory(kDepthTests, kDepthTests));
  c.render({.stencil = {both}});
}

}  // namespace
}  // namespace reprise::sync
