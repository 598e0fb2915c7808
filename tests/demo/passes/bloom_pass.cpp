#include "tests/demo/passes/bloom_pass.h"

#include "bloom_down.frag.h"
#include "bloom_up.frag.h"
#include "fullscreen.vert.h"
#include "tests/demo/bugs.h"

namespace reprise::demo {
namespace {

// Radiance below this does not glow.
constexpr float kThreshold = 1.0F;

// The push constants of shaders/bloom.glsl.
struct Filter {
  float texel_width;
  float texel_height;
  float threshold;
};

Filter filter_into(VkExtent2D target, float threshold) {
  return {1.0F / target.width, 1.0F / target.height, threshold};
}

std::vector<RenderTarget> create_targets(const Device& device, const Image& bloom, VkAttachmentLoadOp load) {
  const std::string name = load == VK_ATTACHMENT_LOAD_OP_LOAD ? "bloom up " : "bloom down ";
  std::vector<RenderTarget> targets;
  for (uint32_t mip = 0; mip < bloom.description().mip_count; ++mip) {
    targets.emplace_back(device, RenderTargetDescription{name + std::to_string(mip), {&bloom, mip, load}});
  }
  return targets;
}

BindingsDescription describe_bindings(const Image& bloom) {
  return {
      .name = "bloom",
      .stages = VK_SHADER_STAGE_FRAGMENT_BIT,
      .types = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER},
      .set_count = bloom.description().mip_count + 1,
      .push_constant_size = sizeof(Filter),
  };
}

GraphicsPipelineDescription describe_pipeline(const char* name, SpirV fragment_shader, Blend blend) {
  return {.name = name, .vertex_shader = fullscreen_vert, .fragment_shader = fragment_shader, .blend = blend};
}

}  // namespace

BloomPass::BloomPass(const Device& device, const Transients& images)
    : bloom_(images.bloom),
      bilinear_(create_sampler(device, SamplerKind::kBilinear)),
      downsample_targets_(create_targets(device, bloom_, VK_ATTACHMENT_LOAD_OP_DONT_CARE)),
      upsample_targets_(create_targets(device, bloom_, VK_ATTACHMENT_LOAD_OP_LOAD)),
      bindings_(device, describe_bindings(bloom_)),
      downsample_(device, bindings_, downsample_targets_.front(),
                  describe_pipeline("bloom down", bloom_down_frag, Blend::kReplace)),
      upsample_(device, bindings_, upsample_targets_.front(),
                describe_pipeline("bloom up", bloom_up_frag, Blend::kAdd)) {
  bindings_.add_set({sampled(images.radiance.view(), bilinear_.get())});
  for (uint32_t mip = 0; mip < bloom_.description().mip_count; ++mip) {
    bindings_.add_set({sampled(bloom_.view(mip), bilinear_.get())});
  }
}

void BloomPass::record(Commands& commands) const {
  const Label label(commands, "Bloom");
  const uint32_t mip_count = bloom_.description().mip_count;

  downsample_.bind(commands);
  for (uint32_t mip = 0; mip < mip_count; ++mip) downsample_into(commands, mip);

  upsample_.bind(commands);
  for (uint32_t source = mip_count - 1; source > 0; --source) upsample_into(commands, source - 1);
}

void BloomPass::downsample_into(Commands& commands, uint32_t mip) const {
  const Label label(commands, "Downsample");

  // The memory was the shadow map, which the lit pass sampled.
  commands.barrier({
      .name = "bloom-begin",
      .image = bloom_.subresource(mip),
      .before = {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT},
      .after = kColorWrite,
  });

  downsample_targets_[mip].begin(commands);
  bindings_.bind(commands, mip);
  bindings_.push(commands, filter_into(bloom_.extent(mip), mip == 0 ? kThreshold : 0));
  vkCmdDraw(commands.get(), 3, 1, 0, 0);
  RenderTarget::end(commands);

  commands.barrier({
      .name = "bloom-downsampled",
      .image = bloom_.subresource(mip),
      .before = kColorWrite,
      .after = kFragmentSampling,
  });
}

void BloomPass::upsample_into(Commands& commands, uint32_t mip) const {
  const Label label(commands, "Upsample");

  // On the way down, the next smaller mip was made by sampling this one.
  Barrier reopen{
      .name = "bloom-reopen",
      .image = bloom_.subresource(mip),
      .before = {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_ACCESS_2_NONE, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL},
      .after = kColorAttachment,
  };
  if (is_planted(Bug::kWrongLayout)) reopen.before.layout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  commands.barrier(reopen);

  const uint32_t source = mip + 1;
  upsample_targets_[mip].begin(commands);  // shows: wrong-layout
  bindings_.bind(commands, source + 1);
  bindings_.push(commands, filter_into(bloom_.extent(mip), 0));
  vkCmdDraw(commands.get(), 3, 1, 0, 0);
  RenderTarget::end(commands);

  commands.barrier({
      .name = "bloom-upsampled",
      .image = bloom_.subresource(mip),
      .before = kColorWrite,
      .after = kFragmentSampling,
  });
}

}  // namespace reprise::demo
