#include "tests/demo/passes/particle_pass.h"

#include "particles.comp.h"
#include "tests/demo/bugs.h"

namespace reprise::demo {
namespace {

// These three follow shaders/particles.comp.
constexpr uint32_t kWorkgroupSize = 64;
constexpr VkDeviceSize kParticleSize = 2 * sizeof(Vec4);
constexpr VkDeviceSize kSpriteSize = 2 * sizeof(Vec4);
static_assert(kParticleCount % kWorkgroupSize == 0);

struct Step {
  uint32_t frame_index;
  float seconds;
};

BindingsDescription describe_bindings() {
  return {
      .name = "particles",
      .stages = VK_SHADER_STAGE_COMPUTE_BIT,
      .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER},
      .set_count = kFramesInFlight,
      .push_constant_size = sizeof(Step),
  };
}

}  // namespace

ParticlePass::ParticlePass(const Device& device)
    : families_(device.families()),
      particles_(device, {"particles", kParticleCount * kParticleSize, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}),
      bindings_(device, describe_bindings()),
      pipeline_(device, bindings_, "particles", particles_comp) {
  for (uint32_t slot = 0; slot < kFramesInFlight; ++slot) {
    const std::string name = "sprites " + std::to_string(slot);
    sprites_.emplace_back(device,
                          BufferDescription{name, kParticleCount * kSpriteSize, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT});
    bindings_.add_set({buffer_range(particles_.get()), buffer_range(sprites(slot))});
  }
}

void ParticlePass::record(Commands& commands, const Frame& frame) const {
  const Label label(commands, "Particles");

  // The sprites need no barrier here: the slot's fence covers their last reader, and all of them are written anew.
  const Barrier stepped{
      .name = "particles-stepped",
      .buffer = particles_.get(),
      .before = {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT},
      .after = {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT},
  };
  if (!is_planted(Bug::kMissingBarrier)) commands.barrier(stepped);

  pipeline_.bind(commands);
  bindings_.bind(commands, frame.slot);
  bindings_.push(commands, Step{frame.index, kSecondsPerFrame});
  vkCmdDispatch(commands.get(), kParticleCount / kWorkgroupSize, 1, 1);  // shows: missing-barrier

  commands.release(handoff(frame));
}

Barrier ParticlePass::handoff(const Frame& frame) const {
  return {
      .name = "sprites-written",
      .buffer = sprites(frame.slot),
      .before = {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT},
      .after = {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, VK_ACCESS_2_SHADER_STORAGE_READ_BIT},
      .handoff = {families_.compute, families_.graphics},
  };
}

}  // namespace reprise::demo
