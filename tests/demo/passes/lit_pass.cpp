#include "tests/demo/passes/lit_pass.h"

#include "ember.frag.h"
#include "ember.vert.h"
#include "floor.frag.h"
#include "fullscreen.vert.h"
#include "lit.vert.h"
#include "sand.frag.h"
#include "sky.frag.h"
#include "solid.frag.h"

namespace reprise::demo {
namespace {

RenderTargetDescription describe_target(const Transients& images) {
  return {
      .name = "lit",
      .color = {&images.samples, 0, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE},
      .depth = {&images.depth, 0, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE},
      .resolve = {&images.radiance},
  };
}

BindingsDescription describe_bindings() {
  return {
      .name = "lit",
      .stages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT,
      .types = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER},
      .set_count = kFramesInFlight,
  };
}

GraphicsPipelineDescription describe_material(const char* name, SpirV fragment_shader) {
  return {name, lit_vert, fragment_shader, Geometry::vertex_layout(), VK_CULL_MODE_BACK_BIT, Depth::kTestAndWrite};
}

GraphicsPipelineDescription describe_sky() {
  return {.name = "sky", .vertex_shader = fullscreen_vert, .fragment_shader = sky_frag, .depth = Depth::kTest};
}

GraphicsPipelineDescription describe_embers() {
  return {
      .name = "embers",
      .vertex_shader = ember_vert,
      .fragment_shader = ember_frag,
      .depth = Depth::kTest,
      .blend = Blend::kAdd,
  };
}

}  // namespace

LitPass::LitPass(const Device& device, const Inputs& inputs)
    : inputs_(inputs),
      bilinear_(create_sampler(device, SamplerKind::kBilinear)),
      depth_compare_(create_sampler(device, SamplerKind::kDepthCompare)),
      target_(device, describe_target(inputs.images)),
      bindings_(device, describe_bindings()),
      sky_(device, bindings_, target_, describe_sky()),
      embers_(device, bindings_, target_, describe_embers()) {
  materials_.emplace_back(device, bindings_, target_, describe_material("solid", solid_frag));
  materials_.emplace_back(device, bindings_, target_, describe_material("floor", floor_frag));
  materials_.emplace_back(device, bindings_, target_, describe_material("sand", sand_frag));

  for (uint32_t slot = 0; slot < kFramesInFlight; ++slot) {
    bindings_.add_set({
        buffer_range(inputs.ring.buffer(), sizeof(ViewUniforms)),
        sampled(inputs.images.shadow_map.view(), depth_compare_.get()),
        sampled(inputs.stream.inlay(slot).view(), bilinear_.get()),
        buffer_range(inputs.particles.sprites(slot)),
    });
  }
}

void LitPass::record(Commands& commands, const Frame& frame) const {
  const Label label(commands, "Lighting");

  commands.acquire(inputs_.stream.handoff(frame));     // shows: skipped-ownership
  commands.acquire(inputs_.particles.handoff(frame));  // shows: missing-semaphore
  prepare_attachments(commands);

  target_.begin(commands);
  bindings_.bind(commands, frame.slot, {frame.view_offset});
  draw_objects(commands, frame);
  draw_sky(commands);
  draw_embers(commands);
  RenderTarget::end(commands);

  commands.barrier({
      .name = "radiance-written",
      .image = inputs_.images.radiance.subresource(),
      .before = kColorWrite,
      .after = kFragmentSampling,
  });
}

void LitPass::prepare_attachments(Commands& commands) const {
  // The memory was the last frame's picture, which was blitted to the window or copied to the host.
  commands.barrier({
      .name = "depth-begin",
      .image = inputs_.images.depth.subresource(),
      .before = {VK_PIPELINE_STAGE_2_BLIT_BIT | VK_PIPELINE_STAGE_2_COPY_BIT},
      .after = kDepthAttachment,
  });
  commands.barrier({
      .name = "samples-begin",
      .image = inputs_.images.samples.subresource(),
      .before = {kColorWrite.stages, kColorWrite.access},
      .after = kColorAttachment,
  });
  commands.barrier({
      .name = "radiance-begin",
      .image = inputs_.images.radiance.subresource(),
      .before = {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT},
      .after = kColorWrite,
  });
}

void LitPass::draw_objects(const Commands& commands, const Frame& frame) const {
  const Label label(commands, "Objects");
  inputs_.geometry.bind(commands, frame);

  const Pipeline* bound = nullptr;
  for (const Draw& draw : frame.draws) {
    const Pipeline* pipeline = &materials_.at(static_cast<size_t>(draw.material));
    if (pipeline != bound) pipeline->bind(commands);
    bound = pipeline;
    inputs_.geometry.draw(commands, draw);  // shows: ring-overwrite
  }
}

void LitPass::draw_sky(const Commands& commands) const {
  const Label label(commands, "Sky");
  sky_.bind(commands);
  vkCmdDraw(commands.get(), 3, 1, 0, 0);
}

void LitPass::draw_embers(const Commands& commands) const {
  const Label label(commands, "Embers");
  embers_.bind(commands);
  vkCmdDraw(commands.get(), 3 * kParticleCount, 1, 0, 0);
}

}  // namespace reprise::demo
