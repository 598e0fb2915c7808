// Descriptor sets, each described by a list of what is bound.
#pragma once

#include <optional>

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {

struct Descriptor {
  VkDescriptorBufferInfo buffer = {};
  VkDescriptorImageInfo image = {};
  VkBufferView texels = VK_NULL_HANDLE;
};

struct Binding {
  VkDescriptorType type;
  std::vector<std::optional<Descriptor>> elements;  // An empty one is never written.
  VkDescriptorBindingFlags flags = 0;
};

Binding storage(const Buffer& buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);
Binding uniform(const Buffer& buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);
Binding sampled(VkImageView view, VkSampler sampler);
Binding storage(VkImageView view);
Binding uniform(VkBufferView view);
Binding storage(VkBufferView view);
Binding of_type(VkDescriptorType type, Binding binding);
Binding array_of(const std::vector<Binding>& elements);

// Set 0 with the bindings numbered in order, and a layout with it and 128 bytes of push constants for all stages.
struct DescriptorSet {
  VkDescriptorSetLayout set_layout;
  VkPipelineLayout layout;
  VkDescriptorSet handle;

  void bind(VkCommandBuffer commands, VkPipelineBindPoint point, const Words& dynamic_offsets = {}) const;
};

DescriptorSet descriptor_set(Gpu& gpu, const std::vector<Binding>& bindings);
void write_binding(Gpu& gpu, VkDescriptorSet set, uint32_t number, const Binding& binding);
VkPipelineLayout pipeline_layout(Gpu& gpu, const std::vector<VkDescriptorSetLayout>& sets);

}  // namespace reprise::executor_tests
