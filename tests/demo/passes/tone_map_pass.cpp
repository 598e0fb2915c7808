#include "tests/demo/passes/tone_map_pass.h"

#include "fullscreen.vert.h"
#include "tests/demo/bugs.h"
#include "tone_map.frag.h"

namespace reprise::demo {
namespace {

BindingsDescription describe_bindings() {
  return {
      .name = "tone map",
      .stages = VK_SHADER_STAGE_FRAGMENT_BIT,
      .types = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER},
  };
}

}  // namespace

ToneMapPass::ToneMapPass(const Device& device, const Transients& images)
    : picture_(images.picture),
      bilinear_(create_sampler(device, SamplerKind::kBilinear)),
      target_(device, {.name = "tone map", .color = {&picture_}}),
      bindings_(device, describe_bindings()),
      pipeline_(device, bindings_, target_, {"tone map", fullscreen_vert, tone_map_frag}) {
  bindings_.add_set({sampled(images.radiance.view(), bilinear_.get()), sampled(images.bloom.view(), bilinear_.get())});
}

void ToneMapPass::record(Commands& commands) const {
  const Label label(commands, "Tone map");

  // The memory was the depth buffer, and nothing has made its last writes available. A barrier on the picture would
  // not cover writes through another image, so a global one comes first and the layout transition chains to it.
  commands.barrier({.name = "depth-retired", .before = kDepthWrite, .after = kColorWrite});
  commands.barrier({
      .name = "picture-begin",
      .image = picture_.subresource(),
      .before = {kColorWrite.stages, kColorWrite.access},
      .after = kColorWrite,
  });

  target_.begin(commands);
  pipeline_.bind(commands);
  bindings_.bind(commands, 0);
  vkCmdDraw(commands.get(), 3, 1, 0, 0);
  RenderTarget::end(commands);

  Barrier written{
      .name = "picture-written",
      .image = picture_.subresource(),
      .before = kColorWrite,
      .after = {VK_PIPELINE_STAGE_2_BLIT_BIT | VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_READ_BIT,
                VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL},
  };
  if (is_planted(Bug::kWrongStage))
    written.after = {kFragmentSampling.stages, kFragmentSampling.access, written.after.layout};
  commands.barrier(written);  // shows: wrong-stage
}

}  // namespace reprise::demo
