// Which texels a render pass touches, and what its dependencies order.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

constexpr VkAttachmentStoreOp kNoStore = VK_ATTACHMENT_STORE_OP_NONE;

REPRISE_TWIN(view_mask_with_a_gap) {
  const Image color = s.image("color", kGeneral, {.layers = 4});
  c.clear(color.layers(1, 1));
  c.render({.color = {color}, .view_mask = good ? 0b1101U : 0b0111U});
}

REPRISE_TWIN(view_with_more_layers_than_are_drawn) {
  const Image color = s.image("color", kGeneral, {.layers = 4});
  c.clear(color.layers(2, 1));
  c.render({.color = {color}, .layers = good ? 2U : 3U});
}

// The copy reads slice 0.
REPRISE_TWIN(some_slices_of_a_volume) {
  const Image volume = s.image("volume", kGeneral, {.slices = 4});
  c.copy(volume, s.c);
  c.render({.color = {volume.layers(good ? 1 : 0, 2)}, .layers = 2});
}

REPRISE_TWIN(clear_of_some_layers) {
  const Image color = s.image("color", kGeneral, {.layers = 2});
  c.copy(color.layers(1, 1), s.c);
  c.begin_rendering({.color = {color, kLoad, kNoStore}, .layers = 2});
  c.clear_color_attachment(good ? 0 : 1);
  c.end_rendering();
}

REPRISE_TWIN(dynamic_stencil_mask) {
  const Image both = s.image("stencil", kGeneral, {.format = kDepthStencilFormat});
  Image stencil = both;
  stencil.range.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
  c.copy(stencil, s.c);
  c.begin_rendering({.stencil = {both, kLoad, kNoStore}});
  c.draw({.stencil_mask = good ? 0 : 255});
  c.end_rendering();
}

// The shader that writes a buffer has no output.
REPRISE_TWIN(attachment_without_an_output) {
  const Image color = s.image("color", kGeneral);
  c.copy(color, s.c);
  c.begin_rendering({.color = {color, kLoad, kNoStore}});
  c.draw({.writes = good ? s.x : Buffer()});
  c.end_rendering();
}

REPRISE_TWIN(external_dependency_into_a_later_subpass) {
  const Image early = s.image("early", kGeneral);
  const Image late = s.image("late", kGeneral);
  c.copy(late, s.c);
  c.begin_render_pass(
      {{{early}, {late}}, {{.color = 0}, {.color = 1}}, {{kExternal, good ? 1U : 0U, {kCopy}, kColorWrite}}});
  c.next_subpass();
  c.end_render_pass();
}

REPRISE_TWIN(external_dependency_out_of_an_earlier_subpass) {
  const Image early = s.image("early", kGeneral);
  const Image late = s.image("late", kGeneral);
  c.begin_render_pass(
      {{{early}, {late}}, {{.color = 0}, {.color = 1}}, {{good ? 0U : 1U, kExternal, kColorWrite, kCopyRead}}});
  c.next_subpass();
  c.end_render_pass();
  c.copy(early, s.c);
}

// Each view is loaded in the first subpass that has it, and stored in the last.
REPRISE_TWIN(subpass_for_each_view) {
  const Image color = s.image("color", kGeneral, {.layers = 2});
  c.begin_render_pass({{{color}}, {{.view_mask = 1}, {.view_mask = good ? 2U : 3U}}, {}, Form::kSecond});
  c.draw();
  c.next_subpass();
  c.draw();
  c.end_render_pass();
}

// The clear is in a logically later stage, which no access scope takes in.
REPRISE_TWIN(write_in_a_stage_that_a_transition_does_not_name) {
  const Image color = s.image("color", kUndefined);
  c.barrier(transition(color, kColorAttachment, kNothing, good ? kColorWrite : kFragmentSample));
  c.render({.color = {color.in(kColorAttachment)}});
}

REPRISE_TWIN(other_pixels_by_region) {
  const Image albedo = s.image("albedo", kGeneral);
  const Image color = s.image("color", kColorAttachment);
  c.begin_render_pass(
      {{{albedo}, {color}}, {{.color = 0}, {.color = 1}}, {{0, 1, kColorWrite, kFragmentSample, !good}}});
  c.draw();
  c.next_subpass();
  c.draw({.samples = albedo});
  c.end_render_pass();
}

// The executor lacks the extension and ignores the structure.
REPRISE_TWIN(shading_rate_attachment) {
  const Image rates = s.image("rates", kGeneral);
  const VkRenderingFragmentShadingRateAttachmentInfoKHR attachment{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR, nullptr, s.view(rates), kGeneral, {1, 1}};
  constexpr Scope kRateRead{VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                            VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR};
  c.clear(rates);
  c.barrier(memory(kClearWrite, good ? kRateRead : kFragmentSample));
  c.begin_rendering({.chain = &attachment});
  c.draw();
  c.end_rendering();
}

}  // namespace
}  // namespace reprise::sync
