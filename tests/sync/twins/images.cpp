// Layout transitions and render passes.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(s17_transition_after_upload) {
  const Image texture = s.image("T", kTransferDestination);
  c.copy(s.a, texture);
  c.barrier(transition(texture, kShaderReadOnly, good ? kCopyWrite : Scope{kCopy}, kFragmentSample));
}

REPRISE_TWIN(s18_reupload_while_sampled) {
  const Image texture = s.image("T", kShaderReadOnly);
  c.draw({.samples = texture});
  c.submit();

  Commands next = s.record();
  const Scope source{good ? kFragment : kTopOfPipe};
  next.barrier(transition(texture.in(kUndefined), kTransferDestination, source, kCopyWrite), Form::kOriginal);
  next.copy(s.a, texture.in(kTransferDestination));
  next.submit();
}

REPRISE_TWIN(s19_wrong_mip) {
  const Image texture = s.image("T", kTransferDestination, {.mips = 3});
  c.barrier(transition(texture.mip(0), kTransferSource, kNothing, kBlitRead));
  c.blit(texture.mip(0).in(kTransferSource), texture.mip(1));
  c.barrier(transition(texture.mip(good ? 1 : 2), kTransferSource, kBlitWrite, kBlitRead));
  c.blit(texture.mip(1).in(kTransferSource), texture.mip(2));
}

// A clear of the image, unlike one of the attachment, is outside rasterization order.
REPRISE_TWIN(s20_rasterization_order) {
  const Image color = s.image("color", kGeneral);
  const Image depth = s.image("depth", kDepthAttachment, {.format = kDepthFormat});
  c.begin_rendering({.color = {color, kLoad}, .depth = {depth, kLoad}});
  c.draw({.blends = true});
  c.draw({.blends = true});
  if (good) c.clear_color_attachment();
  c.end_rendering();
  if (!good) c.clear(color);
}

REPRISE_TWIN(s21_storage_is_not_raster_ordered) {
  c.begin_rendering({});
  c.draw({.writes = s.x});
  if (good) {
    c.end_rendering();
    c.barrier(memory(kFragmentWrite, kFragmentRead));
    c.begin_rendering({});
  }
  c.draw({.reads = s.x});
  c.end_rendering();
}

REPRISE_TWIN(s21_self_dependency) {
  const Image color = s.image("color", kColorAttachment);
  c.begin_render_pass({.attachments = {{color}}, .dependencies = {{0, 0, kFragmentWrite, kFragmentRead}}});
  c.draw({.writes = s.x});
  if (good) c.barrier(memory(kFragmentWrite, kFragmentRead), Form::kOriginal);
  c.draw({.reads = s.x});
  c.end_render_pass();
}

REPRISE_TWIN(s22_back_to_back_passes) {
  const Image color = s.image("color", kColorAttachment);
  c.render({.color = {color}});
  if (good) c.barrier(memory(kColorWrite, kColorRead | kColorWrite));
  c.render({.color = {color, kLoad}});
}

REPRISE_TWIN(s22_second_pass_clears) {
  const Image color = s.image("color", kColorAttachment);
  c.render_pass({.attachments = {{color}}});
  if (good) c.barrier(memory(kColorWrite, kColorWrite), Form::kOriginal);
  c.render_pass({.attachments = {{color}}});
}

REPRISE_TWIN(s22_suspend_and_resume) {
  const Image color = s.image("color", kColorAttachment);
  c.begin_rendering({.color = {color, kLoad}, .flags = good ? VkRenderingFlags{VK_RENDERING_SUSPENDING_BIT} : 0});
  c.draw();
  c.end_rendering();

  Commands next = s.record();
  next.begin_rendering({.color = {color, kLoad}, .flags = good ? VkRenderingFlags{VK_RENDERING_RESUMING_BIT} : 0});
  next.draw();
  next.end_rendering();
  submit(s.queue(kGraphicsFamily), {c.end(), next.end()});
}

REPRISE_TWIN(s23_load_needs_read_access) {
  const Image color = s.image("color", kShaderReadOnly);
  c.barrier(transition(color, kColorAttachment, kNothing, good ? kColorRead | kColorWrite : kColorWrite));
  c.render({.color = {color.in(kColorAttachment), kLoad}});
}

REPRISE_TWIN(s24_one_depth_buffer_two_frames) {
  const Image depth = s.image("depth", kUndefined, {.format = kDepthFormat});
  c.barrier(transition(depth, kDepthAttachment, good ? kLateDepthWrite : Scope{kLateTests}, kDepthTests));
  c.begin_rendering({.depth = {depth.in(kDepthAttachment), kClearOnLoad, VK_ATTACHMENT_STORE_OP_DONT_CARE}});
  c.draw();
  c.end_rendering();

  c.submit();
  c.submit();
}

REPRISE_TWIN(s25_implicit_incoming_dependency) {
  const Image color = s.image("color", good ? kUndefined : kTransferSource);
  if (!good) c.copy(color, s.c);
  c.render_pass({.attachments = {{color.in(kColorAttachment), kUndefined}}});
}

REPRISE_TWIN(s25_explicit_incoming_dependency) {
  const Image color = s.image("color", kTransferSource);
  c.copy(color, s.c);
  c.render_pass({
      .attachments = {{color.in(kColorAttachment), kUndefined}},
      .dependencies = {{kExternal, 0, {good ? kCopy : kColor}, kColorWrite}},
  });
}

// Any explicit dependency from outside takes the place of the implicit one, which ordered the load after the
// transition.
REPRISE_TWIN(s25_implicit_dependency_replaced) {
  const Image color = s.image("color", kUndefined);
  RenderPass pass{.attachments = {{color.in(kColorAttachment), kUndefined}}, .form = Form::kSecond};
  if (!good) pass.dependencies = {{kExternal, 0, kCopyWrite, kNothing}};
  c.render_pass(pass);
}

REPRISE_TWIN(s26_implicit_outgoing_dependency) {
  const Image color = s.image("color", kColorAttachment);
  RenderPass pass{.attachments = {{color, kColorAttachment, kTransferSource}}};
  if (good) pass.dependencies = {{0, kExternal, kColorWrite, kCopyRead}};
  c.render_pass(pass);
  c.copy(color.in(kTransferSource), s.c);
}

void write_then_read_as_input(Scenario& s, Commands& c, const std::vector<SubpassDependency>& dependencies, Form form) {
  const Image albedo = s.image("albedo", kGeneral);
  const Image color = s.image("color", kColorAttachment);
  c.begin_render_pass({{{albedo}, {color}}, {{.color = 0}, {.color = 1, .input = 0}}, dependencies, form});
  c.draw();
  c.next_subpass();
  c.draw({.input = albedo});
  c.end_render_pass();
}

REPRISE_TWIN(s27_unordered_subpasses) {
  std::vector<SubpassDependency> dependencies;
  if (good) dependencies.push_back({0, 1, kColorWrite, kInputRead});
  write_then_read_as_input(s, c, dependencies, Form::kOriginal);
}

REPRISE_TWIN(s27_dependency_with_wrong_access) {
  write_then_read_as_input(s, c, {{0, 1, kColorWrite, good ? kInputRead : kFragmentSample}}, Form::kSecond);
}

REPRISE_TWIN(s28_read_only_depth_with_store) {
  const Image depth = s.image("depth", kDepthReadOnly, {.format = kDepthFormat});
  c.begin_rendering({.depth = {depth, kLoad, good ? VK_ATTACHMENT_STORE_OP_NONE : VK_ATTACHMENT_STORE_OP_STORE}});
  c.draw({.samples = depth});
  c.end_rendering();
}

REPRISE_TWIN(s29_depth_resolve_stage) {
  const Image depth = s.image("depth", kDepthAttachment, {.format = kDepthFormat, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image resolved = s.image("resolved", kGeneral, {.format = kDepthFormat});
  c.render({.depth = {.image = depth, .resolve = resolved}});
  c.barrier(memory(good ? kColorWrite : kLateDepthWrite, kCopyRead));
  c.copy(resolved, s.c);
}

REPRISE_TWIN(sampled_in_wrong_layout) {
  const Image texture = s.image("T", kTransferDestination);
  c.copy(s.a, texture);
  c.barrier(transition(texture, good ? kShaderReadOnly : kTransferSource, kCopyWrite, kFragmentSample));
  c.draw({.samples = texture.in(kShaderReadOnly)});
}

REPRISE_TWIN(transition_from_wrong_layout) {
  const Image texture = s.image("T", kTransferDestination);
  c.barrier(transition(good ? texture : texture.in(kColorAttachment), kTransferSource, kNothing, kCopyRead));
  c.copy(texture.in(kTransferSource), s.c);
}

}  // namespace
}  // namespace reprise::sync
