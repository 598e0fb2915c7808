#include "tests/demo/passes/shadow_pass.h"

#include "shadow.vert.h"
#include "tests/demo/bugs.h"

namespace reprise::demo {
namespace {

GraphicsPipelineDescription describe_pipeline() {
  return {
      .name = "shadow",
      .vertex_shader = shadow_vert,
      .vertices = Geometry::vertex_layout(),
      .cull = VK_CULL_MODE_BACK_BIT,
      .depth = Depth::kTestAndWrite,
      .depth_bias_slope = 1.5F,
  };
}

}  // namespace

ShadowPass::ShadowPass(const Device& device, const Transients& images, const Geometry& geometry, const Ring& ring)
    : images_(images),
      geometry_(geometry),
      target_(device, {.name = "shadow", .depth = {.image = &images.shadow_map, .load = VK_ATTACHMENT_LOAD_OP_CLEAR}}),
      bindings_(device, {"shadow", VK_SHADER_STAGE_VERTEX_BIT, {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC}}),
      pipeline_(device, bindings_, target_, describe_pipeline()) {
  bindings_.add_set({buffer_range(ring.buffer(), sizeof(ViewUniforms))});
}

void ShadowPass::record(Commands& commands, const Frame& frame) const {
  const Label label(commands, "Shadows");

  // The memory was the bloom chain, which the last frame's tone map sampled.
  Barrier begin{
      .name = "shadow-map-begin",
      .image = images_.shadow_map.subresource(),
      .before = {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT},
      .after = kDepthAttachment,
  };
  if (is_planted(Bug::kAliasingOverlap)) begin.before = {};
  commands.barrier(begin);  // shows: aliasing-overlap

  target_.begin(commands);
  pipeline_.bind(commands);
  bindings_.bind(commands, 0, {frame.view_offset});
  geometry_.bind(commands, frame);
  for (const Draw& draw : frame.draws) {
    if (draw.material != Material::kSand) geometry_.draw(commands, draw);
  }
  RenderTarget::end(commands);

  Barrier written{
      .name = "shadow-map-written",
      .image = images_.shadow_map.subresource(),
      .before = kDepthWrite,
      .after = kFragmentSampling,
  };
  if (is_planted(Bug::kWrongSourceStage)) written.before.stages = VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
  commands.barrier(written);  // shows: wrong-source-stage
}

}  // namespace reprise::demo
