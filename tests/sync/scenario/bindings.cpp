#include "tests/sync/scenario/bindings.h"

#include <array>

#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {
namespace {

constexpr VkShaderStageFlags kShaderStages = VK_SHADER_STAGE_FRAGMENT_BIT | VK_SHADER_STAGE_COMPUTE_BIT;

constexpr std::array<VkDescriptorSetLayoutBinding, kBindingCount> kBindings{{
    {kReadBinding, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, kShaderStages},
    {kWriteBinding, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, kShaderStages},
    {kUniformBinding, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, kShaderStages},
    {kTextureBinding, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, kShaderStages},
    {kTextureArrayBinding, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2, kShaderStages},
    {kInputBinding, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
    {kSpareBinding, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_ALL},
    {kUpdatableSpareBinding, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, kShaderStages},
}};

VkWriteDescriptorSet write_of(VkDescriptorSet set, Binding binding, uint32_t element) {
  return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, element, 1, kBindings[binding].descriptorType};
}

}  // namespace

Bindings::Bindings(Scenario& scenario) : scenario_(scenario) {
  std::array<VkDescriptorBindingFlags, kBindingCount> flags{};
  flags[kTextureArrayBinding] = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
  flags[kUpdatableSpareBinding] = VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, kBindingCount, flags.data()};
  set_layout_ = scenario.create(VkDescriptorSetLayoutCreateInfo{
      .pNext = &flags_info,
      .bindingCount = kBindingCount,
      .pBindings = kBindings.data(),
  });

  const VkPushConstantRange constants{VK_SHADER_STAGE_COMPUTE_BIT, 0, 2 * sizeof(VkDeviceAddress)};
  layout_ = scenario.create(VkPipelineLayoutCreateInfo{
      .setLayoutCount = 1,
      .pSetLayouts = &set_layout_,
      .pushConstantRangeCount = 1,
      .pPushConstantRanges = &constants,
  });

  VkDescriptorSetLayout pushed = scenario.create(VkDescriptorSetLayoutCreateInfo{
      .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR,
      .bindingCount = 2,
      .pBindings = kBindings.data(),
  });
  push_layout_ = scenario.create(VkPipelineLayoutCreateInfo{.setLayoutCount = 1, .pSetLayouts = &pushed});
  sampler_ = scenario.create(VkSamplerCreateInfo{});
}

VkDescriptorSet Bindings::allocate_set() {
  std::array<VkDescriptorPoolSize, kBindingCount> sizes{};
  for (const VkDescriptorSetLayoutBinding& binding : kBindings) {
    sizes[binding.binding] = {binding.descriptorType, binding.descriptorCount};
  }
  VkDescriptorPool pool = scenario_.create(
      VkDescriptorPoolCreateInfo{.maxSets = 1, .poolSizeCount = kBindingCount, .pPoolSizes = sizes.data()});

  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                         &set_layout_};
  VkDescriptorSet set = VK_NULL_HANDLE;
  kit::check(vkAllocateDescriptorSets(scenario_.device(), &info, &set));
  scenario_.name(VK_OBJECT_TYPE_DESCRIPTOR_SET, set, "set");
  return set;
}

void Bindings::write(VkDescriptorSet set, Binding binding, const Buffer& buffer) {
  if (!buffer) return;

  const VkDescriptorBufferInfo info{buffer.handle, buffer.offset, buffer.size};
  VkWriteDescriptorSet write = write_of(set, binding, 0);
  write.pBufferInfo = &info;
  vkUpdateDescriptorSets(scenario_.device(), 1, &write, 0, nullptr);
}

void Bindings::write(VkDescriptorSet set, Binding binding, const Image& image, uint32_t element) {
  if (!image) return;

  const VkDescriptorImageInfo info{sampler_, scenario_.view(image), image.layout};
  VkWriteDescriptorSet write = write_of(set, binding, element);
  write.pImageInfo = &info;
  vkUpdateDescriptorSets(scenario_.device(), 1, &write, 0, nullptr);
}

VkPipelineShaderStageCreateInfo Bindings::stage(VkShaderStageFlagBits stage, Shader shader) {
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
      .stage = stage,
      .module = scenario_.create(VkShaderModuleCreateInfo{.codeSize = shader.size_bytes(), .pCode = shader.data()}),
      .pName = "main",
  };
}

VkPipeline Bindings::compute_pipeline(Shader shader, VkPipelineLayout other_layout) {
  VkPipeline& pipeline = pipelines_[{shader.data(), other_layout}];
  if (pipeline != VK_NULL_HANDLE) return pipeline;

  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = stage(VK_SHADER_STAGE_COMPUTE_BIT, shader),
      .layout = other_layout ? other_layout : layout_,
  };
  kit::check(vkCreateComputePipelines(scenario_.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  return scenario_.own(pipeline, vkDestroyPipeline);
}

}  // namespace reprise::sync
