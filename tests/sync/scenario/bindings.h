// The pipeline layout that shaders share, its descriptor sets, and the pipelines made so far.
#pragma once

#include <map>
#include <span>
#include <utility>

#include "tests/sync/scenario/resources.h"

namespace reprise::sync {

class Scenario;

// As in the shaders. Each shader uses only some, and no shader uses the last two.
enum Binding : uint32_t {
  kReadBinding,
  kWriteBinding,
  kUniformBinding,
  kTextureBinding,
  kTextureArrayBinding,
  kInputBinding,
  kSpareBinding,
  kUpdatableSpareBinding,  // with VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT
  kBindingCount,
};

using Shader = std::span<const uint32_t>;

class Bindings {
 public:
  explicit Bindings(Scenario& scenario);

  VkPipelineLayout layout() const { return layout_; }
  // It has the first two bindings, and they are pushed.
  VkPipelineLayout push_layout() const { return push_layout_; }

  VkDescriptorSet allocate_set();
  // These do nothing for an absent resource.
  void write(VkDescriptorSet set, Binding binding, const Buffer& buffer);
  void write(VkDescriptorSet set, Binding binding, const Image& image, uint32_t element = 0);

  VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits stage, Shader shader);
  VkPipeline compute_pipeline(Shader shader, VkPipelineLayout other_layout = VK_NULL_HANDLE);
  // Where a pipeline for no attachments is kept. It starts as null.
  VkPipeline& bare_pipeline(Shader vertex, Shader fragment) { return pipelines_[{vertex.data(), fragment.data()}]; }

 private:
  Scenario& scenario_;
  VkDescriptorSetLayout set_layout_;
  VkPipelineLayout layout_;
  VkPipelineLayout push_layout_;
  VkSampler sampler_;
  std::map<std::pair<const void*, const void*>, VkPipeline> pipelines_;
};

}  // namespace reprise::sync
