// Accesses that a command does not spell out: through aliases, indices, addresses and indirect arguments.
#include <cstring>

#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

void render_to_new_image(Commands& c, const Image& image, Stages source) {
  c.barrier(transition(image, kColorAttachment, {source}, kColorWrite));
  c.render({.color = {image.in(kColorAttachment)}});
}

REPRISE_TWIN(s44_aliased_transients) {
  const Image p = s.image("P", kUndefined);
  const Image q = s.image("Q", kUndefined, {.alias = p});
  render_to_new_image(c, p, kNoStage);
  if (good) c.barrier(memory(kColorWrite, kColorWrite));
  render_to_new_image(c, q, good ? kColor : kNoStage);
}

REPRISE_TWIN(s44_alias_last_sampled) {
  const Image p = s.image("P", kShaderReadOnly);
  const Image q = s.image("Q", kUndefined, {.alias = p});
  c.draw({.samples = p});
  if (good) c.barrier(order(kFragment, kColor));
  render_to_new_image(c, q, good ? kColor : kNoStage);
}

REPRISE_TWIN(s44_reuse_after_a_fence) {
  const Image p = s.image("P", kUndefined);
  const Image q = s.image("Q", kUndefined, {.alias = p});
  VkFence done = s.fence();
  render_to_new_image(c, p, kNoStage);
  c.submit({.fence = done});
  if (good) s.wait(done);

  Commands next = s.record();
  render_to_new_image(next, q, kNoStage);
  next.submit();
}

REPRISE_TWIN(s44_first_alias_used_again) {
  const Image p = s.image("P", kColorAttachment);
  const Image q = s.image("Q", kUndefined, {.alias = p});
  render_to_new_image(c, q, kNoStage);
  c.barrier(memory(kColorWrite, kColorWrite));
  if (good) c.barrier(transition(p.in(kUndefined), kColorAttachment, {kColor}, kColorWrite));
  c.render({.color = {p}});
}

REPRISE_TWIN(s45_descriptor_indexing) {
  const std::vector textures{s.image("T0", kGeneral), s.image("T1", kGeneral)};
  c.copy(s.a, textures[1]);
  c.dispatch({.picks_from = textures, .pick = good ? 0U : 1U});
}

struct Addressable {
  explicit Addressable(Scenario& s)
      : from(s.buffer("from", {.has_address = true})),
        through(s.buffer("through", {.has_address = true})),
        to(s.buffer("to", {.has_address = true})) {}

  Buffer from;
  Buffer through;
  Buffer to;
};

REPRISE_TWIN(s46_device_address) {
  const Addressable buffers(s);
  c.dispatch_through_pointers(buffers.from, buffers.through);
  if (good) c.barrier(memory(kComputeWrite, kComputeRead | kComputeWrite));
  c.dispatch_through_pointers(buffers.through, buffers.to);
}

REPRISE_TWIN(s46_disjoint_bytes) {
  const Addressable buffers(s);
  c.dispatch_through_pointers(buffers.from, buffers.through.bytes(0, 4));
  c.dispatch_through_pointers(buffers.through.bytes(good ? 128 : 0, 4), buffers.to);
}

REPRISE_TWIN(s47_indirect_parameters) {
  c.dispatch({.writes = s.x});
  c.barrier(memory(kComputeWrite, good ? kIndirectRead : kVertexRead));
  c.draw({.arguments = s.x});
}

REPRISE_TWIN(s47_count_buffer) {
  c.fill(s.x);
  c.barrier(on(s.x, kClearWrite, good ? kIndirectRead : kVertexRead), Form::kOriginal);
  c.draw({.arguments = s.a, .draw_count = s.x});
}

REPRISE_TWIN(s47_indirect_dispatch) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, good ? kIndirectRead : kComputeRead));
  c.dispatch_indirect(s.x);
}

Buffer buffer_of_words(Scenario& s, const std::string& name, const std::vector<uint32_t>& words) {
  const Buffer buffer = s.buffer(name, {Heap::kCoherent});
  std::memcpy(buffer.mapped, words.data(), words.size() * sizeof(uint32_t));
  return buffer;
}

REPRISE_TWIN(s48_shared_mesh_buffer) {
  c.copy(s.a, s.x.bytes(good ? 128 : 0, 64));
  c.draw({.vertices = s.x, .indices = buffer_of_words(s, "indices", {0, 1, 2})});
}

REPRISE_TWIN(s48_indirect_draw) {
  c.copy(s.a, s.x.bytes(good ? 128 : 0, 64));
  c.draw({.vertices = s.x, .arguments = buffer_of_words(s, "arguments", {3, 1, 0, 0})});
}

}  // namespace
}  // namespace reprise::sync
