// Barriers and events on one queue.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(s1_copy_then_read) {
  c.copy(s.a, s.x);
  if (good) c.barrier(memory(kCopyWrite, kCopyRead));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s2_fill_then_overwrite) {
  c.fill(s.x);
  if (good) c.barrier(memory(kClearWrite, kCopyWrite), Form::kOriginal);
  c.copy(s.a, s.x);
}

REPRISE_TWIN(s2_fill_is_not_a_copy) {
  c.fill(s.x);
  c.barrier(memory(good ? kClearWrite : kCopyWrite, kCopyWrite));
  c.copy(s.a, s.x);
}

REPRISE_TWIN(s3_overwriting_needs_only_order) {
  c.copy(s.x, s.c);
  if (good) c.barrier(order(kCopy, kCopy));
  c.copy(s.a, s.x);
}

REPRISE_TWIN(s4_order_without_memory) {
  c.copy(s.a, s.x);
  c.barrier(good ? memory(kCopyWrite, kCopyRead) : order(kBottomOfPipe, kTopOfPipe));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s4_order_without_memory_in_original_form) {
  c.copy(s.a, s.x);
  c.barrier(good ? memory(kCopyWrite, kCopyRead) : order(kBottomOfPipe, kTopOfPipe), Form::kOriginal);
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s4_top_to_bottom_orders_nothing) {
  c.copy(s.x, s.c);
  c.barrier(good ? order(kBottomOfPipe, kTopOfPipe) : order(kTopOfPipe, kBottomOfPipe), Form::kOriginal);
  c.copy(s.a, s.x);
}

REPRISE_TWIN(s5_partial_range) {
  c.copy(s.a, s.x);
  c.barrier(on(s.x.bytes(0, good ? 256 : 128), kCopyWrite, kCopyRead));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s5_disjoint_halves) {
  c.copy(s.a, s.x.bytes(0, 128));
  c.copy(s.a, s.x.bytes(good ? 128 : 127, 128));
}

REPRISE_TWIN(s6_barrier_on_another_buffer) {
  c.copy(s.a, s.x);
  c.barrier(on(good ? s.x : s.a, kCopyWrite, kCopyRead), Form::kOriginal);
  c.copy(s.x, s.a);
}

REPRISE_TWIN(s7_execution_chain) {
  c.copy(s.x, s.c);
  c.barrier(order(kCopy, kCompute));
  if (good) c.barrier(order(kCompute, kClear));
  c.fill(s.x);
}

REPRISE_TWIN(s8_no_chain_in_one_call) {
  c.copy(s.x, s.c);
  if (good) {
    c.barrier(order(kCopy, kCompute));
    c.barrier(order(kCompute, kClear));
  } else {
    c.barriers({order(kCopy, kCompute), order(kCompute, kClear)});
  }
  c.fill(s.x);
}

REPRISE_TWIN(s9_broken_chain) {
  c.copy(s.x, s.c);
  c.barrier(order(kCopy, kFragment));
  c.barrier(order(good ? kFragment : kVertex, kClear));
  c.fill(s.x);
}

REPRISE_TWIN(s9_swapped) {
  c.copy(s.x, s.c);
  c.barrier(order(kCopy, good ? kVertex : kFragment), Form::kOriginal);
  c.barrier(order(good ? kFragment : kVertex, kClear), Form::kOriginal);
  c.fill(s.x);
}

REPRISE_TWIN(s10_never_made_available) {
  c.copy(s.a, s.x);
  if (good) c.barrier(memory(kCopyWrite, {kCopy}));
  c.barrier(memory({kCopy}, kCopyRead));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s10_never_made_visible) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, {kCopy}));
  if (good) c.barrier(memory({kCopy}, kCopyRead));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s10_swapped) {
  const Barrier make_available = memory(kCopyWrite, {kCopy});
  const Barrier make_visible = memory({kCopy}, kCopyRead);
  c.copy(s.a, s.x);
  c.barrier(good ? make_available : make_visible);
  c.barrier(good ? make_visible : make_available);
  c.copy(s.x, s.c);
}

REPRISE_TWIN(s11_access_scope_does_not_spread) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, good ? kVertexRead | Scope{kFragment} : kVertexRead));
  c.draw({.reads = s.x});
}

REPRISE_TWIN(s12_uniform_with_shader_read) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, good ? kComputeUniform : Scope{kCompute, VK_ACCESS_2_SHADER_READ_BIT}));
  c.dispatch({.uniform = s.x});
}

REPRISE_TWIN(s13_write_read_write) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, kCopyRead));
  c.copy(s.x, s.c);
  if (good) c.barrier(order(kCopy, kCopy));
  c.copy(s.y, s.x);
}

REPRISE_TWIN(s14_forgotten_second_reader) {
  c.draw({.vertices = s.x});
  c.copy(s.x, s.c);
  c.barrier(order(good ? kCopy | kAttributeInput : kCopy, kClear));
  c.fill(s.x);
}

REPRISE_TWIN(s15_submit_is_no_barrier) {
  c.copy(s.a, s.x);
  if (good) c.barrier(memory(kCopyWrite, kCopyRead));
  c.submit();

  Commands next = s.record();
  next.copy(s.x, s.c);
  next.submit({.form = Form::kOriginal});
}

REPRISE_TWIN(s15_across_primaries) {
  c.copy(s.a, s.x);

  Commands next = s.record();
  if (good) next.barrier(memory(kCopyWrite, kCopyRead));
  next.copy(s.x, s.c);
  submit(s.queue(kGraphicsFamily), {c.end(), next.end()});
}

REPRISE_TWIN(s15_across_secondaries) {
  Commands writer = s.record_secondary();
  writer.copy(s.a, s.x);
  Commands reader = s.record_secondary();
  reader.copy(s.x, s.c);

  c.execute(writer);
  if (good) c.barrier(memory(kCopyWrite, kCopyRead));
  c.execute(reader);
}

REPRISE_TWIN(s15_resubmitted) {
  if (good) c.barrier(memory(kCopyWrite, kCopyWrite));
  c.copy(s.a, s.x);
  c.submit();
  c.submit();
}

void write_around_event(Scenario& s, Commands& c, bool good, Form form) {
  VkEvent event = s.event();
  const Barriers write_to_read{memory(kCopyWrite, kCopyRead)};

  c.copy(s.a, s.x);
  if (!good) c.set_event(event, write_to_read, form);
  c.copy(s.a, s.y);
  if (good) c.set_event(event, write_to_read, form);
  c.wait_event(event, write_to_read, form);
  c.copy(s.x, s.c.bytes(0, 128));
  c.copy(s.y, s.c.bytes(128, 128));
}

REPRISE_TWIN(s16_event_scope) {
  write_around_event(s, c, good, Form::kSecond);
}

REPRISE_TWIN(s16_event_scope_in_original_form) {
  write_around_event(s, c, good, Form::kOriginal);
}

// The fix has to keep the two halves of the dependency equal.
REPRISE_TWIN(s16_event_with_wrong_access) {
  VkEvent event = s.event();
  const Barriers dependency{memory(kCopyWrite, good ? kCopyRead : kCopyWrite)};

  c.copy(s.a, s.x);
  c.set_event(event, dependency);
  c.wait_event(event, dependency);
  c.copy(s.x, s.c);
}

}  // namespace
}  // namespace reprise::sync
