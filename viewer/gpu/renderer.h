// Draws Dear ImGui's lists. The library's own Vulkan back end, in version 1.86, knows no texture but the font's.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "viewer/gpu/device.h"
#include "viewer/ui/texture.h"

struct ImDrawData;

namespace reprise::viewer {

class Renderer {
 public:
  // Each frame leaves its target in `final_layout`, visible to transfers.
  Renderer(const Device& device, VkFormat format, VkImageLayout final_layout);

  VkFramebuffer make_framebuffer(VkImageView view, VkExtent2D extent, Cleanup& cleanup) const;

  // Returns when the frame is drawn. The target is of `extent`.
  void draw(const ImDrawData& data, VkFramebuffer target, VkExtent2D extent, VkSemaphore wait = {},
            VkSemaphore signal = {});

 private:
  struct Uploaded {
    std::unique_ptr<DeviceImage> image;
    VkDescriptorSet set{};
    bool is_drawn = false;
    Cleanup cleanup;
  };

  void make_pass(VkFormat format, VkImageLayout final_layout);
  void make_layouts();
  void make_pipeline();
  void update_textures(const ImDrawData& data);
  void upload(const Texture& texture, Uploaded& uploaded);
  void copy_geometry(const ImDrawData& data);
  void record(VkCommandBuffer commands, const ImDrawData& data, VkExtent2D extent);

  const Device& device_;
  VkRenderPass pass_{};
  VkSampler sampler_{};
  VkDescriptorSetLayout set_layout_{};
  VkPipelineLayout layout_{};
  VkPipeline pipeline_{};
  Cleanup cleanup_;
  std::map<uint64_t, Uploaded> textures_;  // by version
  std::optional<HostBuffer> geometry_;     // the vertices, then the indices
};

}  // namespace reprise::viewer
