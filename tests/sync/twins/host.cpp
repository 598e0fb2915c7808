// Mapped memory.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(s40_host_write_then_submit) {
  const Buffer staging = s.buffer("staging", {good ? Heap::kCoherent : Heap::kNonCoherent});
  c.copy(staging, s.x);
  c.end();
  s.write(staging);
  c.submit();
}

REPRISE_TWIN(s40_partial_flush) {
  const Buffer staging = s.buffer("staging", {Heap::kNonCoherent});
  s.write(staging);
  s.flush(staging.bytes(0, good ? 256 : 128));
  c.copy(staging, s.x);
}

REPRISE_TWIN(s41_overwrite_in_flight) {
  const Buffer staging = s.buffer("staging", {Heap::kCoherent});
  VkFence done = s.fence();
  s.write(staging);
  c.copy(staging, s.x);
  c.submit({.fence = done});

  // No submission comes between the write and the wait, so only a look at the wait tells their order.
  if (good) s.wait(done);
  s.write(staging);
  if (!good) s.wait(done);

  Commands next = s.record();
  next.copy(staging, s.y);
  next.submit();
}

REPRISE_TWIN(s41_a_slice_for_each_frame) {
  const Buffer ring = s.buffer("ring", {Heap::kCoherent});
  for (uint32_t frame = 0; frame < 2; ++frame) {
    const Buffer slice = ring.bytes(good ? 128 * frame : 0, 128);
    s.write(slice);

    Commands commands = s.record();
    commands.dispatch({.uniform = slice});
    commands.submit();
  }
}

void read_on_host(const Buffer& buffer) {
  kit::require(buffer.mapped[0] < 4, "the zeros of new memory, or the small numbers of given contents");
}

REPRISE_TWIN(s42_readback_with_only_a_fence) {
  const Buffer readback = s.buffer("readback", {Heap::kCoherent});
  VkFence done = s.fence();
  c.copy(s.a, readback);
  if (good) c.barrier(memory(kCopyWrite, kHostRead));
  c.submit({.fence = done});

  s.wait(done);
  read_on_host(readback);
}

REPRISE_TWIN(s42_readback_without_invalidation) {
  const Buffer readback = s.buffer("readback", {Heap::kNonCoherent});
  VkFence done = s.fence();
  c.copy(s.a, readback);
  c.barrier(on(readback, kCopyWrite, kHostRead), Form::kOriginal);
  c.submit({.fence = done});

  s.wait(done);
  if (good) s.invalidate(readback);
  read_on_host(readback);
}

REPRISE_TWIN(s43_host_write_after_submit) {
  const Buffer staging = s.buffer("staging", {Heap::kCoherent});
  VkSemaphore written = s.timeline();
  if (good) c.barrier(memory(kHostWrite, kCopyRead));
  c.copy(staging, s.x);
  c.submit({.waits = {{written, kAllCommands, 1}}});

  s.write(staging);
  s.signal(written, 1);
}

REPRISE_TWIN(host_write_over_a_pending_destination) {
  const Buffer target = s.buffer("target", {Heap::kCoherent});
  VkFence done = s.fence();
  c.copy(s.a, target);
  c.barrier(memory(kCopyWrite, kHostRead | kHostWrite));
  c.submit({.fence = done});

  if (good) s.wait(done);
  s.write(target);
  if (!good) s.wait(done);
}

}  // namespace
}  // namespace reprise::sync
