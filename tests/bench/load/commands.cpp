#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"
#include "tests/programs/kit/compute.h"

namespace reprise::bench {
namespace {

constexpr uint32_t kCommandsPerObject = 4;
constexpr uint32_t kSetCount = 4;
constexpr uint32_t kMeshCount = 256;
constexpr VkDeviceSize kMeshSize = 256;

// Half stays as it was in the last frame and half moves on, so that no two frames are the same bytes.
struct ObjectConstants {
  uint32_t object;
  uint32_t material;
  float phase;
  uint32_t frame;
};
static_assert(sizeof(ObjectConstants) == kit::kPushConstantSize);

}  // namespace

void run_commands(const kit::Gpu& gpu, uint32_t frames, uint32_t commands_per_frame) {
  kit::require(commands_per_frame % kCommandsPerObject == 0, "a multiple of 4 commands a frame");

  const HostBuffer meshes(gpu, kMeshCount * kMeshSize,
                          VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
  VkBuffer buffer = meshes.handle;

  const kit::Kernel kernel(gpu, kit::scale_kernel());
  VkPipelineLayout layout = kernel.layout();
  std::vector<VkDescriptorSet> sets(kSetCount);
  for (VkDescriptorSet& set : sets) set = kernel.storage_set({buffer, buffer});

  run_frames(gpu, frames, [&](VkCommandBuffer commands, uint32_t frame) {
    for (uint32_t object = 0; object < commands_per_frame / kCommandsPerObject; ++object) {
      // Fibonacci hashing: neighbouring objects get unrelated materials, meshes and scissors.
      const uint32_t scattered = object * 0x9e3779b1U >> 16;

      const ObjectConstants constants{object, scattered % kSetCount, 0.37F * object + frame / 60.0F, frame};
      const VkDeviceSize mesh_offset = scattered % kMeshCount * kMeshSize;
      const VkRect2D scissor{{static_cast<int32_t>(scattered % 1280), static_cast<int32_t>(scattered % 720)}, {64, 64}};

      vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &sets[constants.material], 0,
                              nullptr);
      vkCmdBindVertexBuffers(commands, 0, 1, &buffer, &mesh_offset);
      vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(constants), &constants);
      vkCmdSetScissor(commands, 0, 1, &scissor);
    }
  });
}

}  // namespace reprise::bench
