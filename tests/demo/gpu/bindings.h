// What the shaders of a pass can reach: a pipeline layout of one descriptor set and push constants, with its sets.
#pragma once

#include <vulkan/vulkan.h>

#include <initializer_list>
#include <string>
#include <vector>

#include "tests/demo/gpu/commands.h"

namespace reprise::demo {

struct BindingsDescription {
  std::string name;
  VkShaderStageFlags stages;
  // Binding n holds one descriptor of the nth type.
  std::vector<VkDescriptorType> types;
  uint32_t set_count = 1;
  uint32_t push_constant_size = 0;
};

// The contents of one descriptor: `image` or `buffer`, as its type demands.
struct Descriptor {
  VkDescriptorImageInfo image;
  VkDescriptorBufferInfo buffer;
};

inline Descriptor sampled(VkImageView view, VkSampler sampler) {
  return {.image = {sampler, view, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL}};
}

inline Descriptor buffer_range(VkBuffer buffer, VkDeviceSize size = VK_WHOLE_SIZE) {
  return {.buffer = {buffer, 0, size}};
}

class Bindings {
 public:
  Bindings(const Device& device, BindingsDescription description);

  VkPipelineLayout layout() const { return layout_.get(); }

  // Makes the next set, from a descriptor for each binding. Sets are numbered from 0.
  void add_set(std::initializer_list<Descriptor> descriptors);

  void bind(const Commands& commands, uint32_t set, std::initializer_list<uint32_t> dynamic_offsets = {}) const;

  template <typename Constants>
  void push(const Commands& commands, const Constants& constants) const {
    vkCmdPushConstants(commands.get(), layout(), description_.stages, 0, sizeof(constants), &constants);
  }

 private:
  void create_layouts();
  void create_pool();

  const Device& device_;
  BindingsDescription description_;
  Owned<VkDescriptorSetLayout> set_layout_;
  Owned<VkPipelineLayout> layout_;
  Owned<VkDescriptorPool> pool_;
  std::vector<VkDescriptorSet> sets_;
};

}  // namespace reprise::demo
