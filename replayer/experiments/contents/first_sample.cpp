#include "replayer/experiments/contents/first_sample.h"

#include "first_depth_sample.h"
#include "first_stencil_sample.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::check;

constexpr uint32_t kGroupSize = 8;

constexpr VkDescriptorSetLayoutBinding kBindings[] = {
    {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
    {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
};

VkPipeline make_pipeline(Scratch& scratch, std::span<const uint32_t> code, VkPipelineLayout layout) {
  const VkShaderModuleCreateInfo shader_info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size_bytes(),
                                             code.data()};
  auto* shader = scratch.make<VkShaderModule, args::vkCreateShaderModule, args::vkDestroyShaderModule>(
      shader_info, "make the shader that reads samples");

  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, VK_SHADER_STAGE_COMPUTE_BIT, shader,
                "main"},
      .layout = layout,
  };
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(scratch.table().vkCreateComputePipelines(scratch.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "make the pipeline that reads samples");
  scratch.own<args::vkDestroyPipeline>(pipeline);
  return pipeline;
}

VkDescriptorSet make_set(Scratch& scratch, VkDescriptorSetLayout layout, const VkImageViewCreateInfo& view,
                         VkBuffer output) {
  const VkDescriptorPoolSize sizes[] = {{kBindings[0].descriptorType, 1}, {kBindings[1].descriptorType, 1}};
  const VkDescriptorPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes};
  auto* pool = scratch.make<VkDescriptorPool, args::vkCreateDescriptorPool, args::vkDestroyDescriptorPool>(
      pool_info, "make a descriptor pool");

  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(scratch.table().vkAllocateDescriptorSets(scratch.device(), &info, &set), "make a descriptor set");

  const VkSamplerCreateInfo sampler_info{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
  const VkDescriptorImageInfo image{
      scratch.make<VkSampler, args::vkCreateSampler, args::vkDestroySampler>(sampler_info, "make a sampler"),
      scratch.make<VkImageView, args::vkCreateImageView, args::vkDestroyImageView>(view, "make a view of the image"),
      VK_IMAGE_LAYOUT_GENERAL,
  };
  const VkDescriptorBufferInfo buffer{output, 0, VK_WHOLE_SIZE};
  const VkWriteDescriptorSet writes[] = {
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, kBindings[0].descriptorType, &image},
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, kBindings[1].descriptorType, nullptr, &buffer},
  };
  scratch.table().vkUpdateDescriptorSets(scratch.device(), 2, writes, 0, nullptr);
  return set;
}

}  // namespace

void copy_first_samples(Scratch& scratch, const VkImageViewCreateInfo& view, VkExtent2D extent, VkBuffer output) {
  const VkDescriptorSetLayoutCreateInfo set_info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 2,
                                                 kBindings};
  auto* set_layout =
      scratch.make<VkDescriptorSetLayout, args::vkCreateDescriptorSetLayout, args::vkDestroyDescriptorSetLayout>(
          set_info, "make a descriptor set layout");
  const VkPipelineLayoutCreateInfo layout_info{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1,
                                               &set_layout};
  auto* layout = scratch.make<VkPipelineLayout, args::vkCreatePipelineLayout, args::vkDestroyPipelineLayout>(
      layout_info, "make a pipeline layout");

  using Code = std::span<const uint32_t>;
  const bool is_depth = view.subresourceRange.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT;
  VkPipeline pipeline =
      make_pipeline(scratch, is_depth ? Code(first_depth_sample) : Code(first_stencil_sample), layout);
  VkDescriptorSet set = make_set(scratch, set_layout, view, output);

  const format::DispatchTable& table = scratch.table();
  table.vkCmdBindPipeline(scratch.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  table.vkCmdBindDescriptorSets(scratch.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0, nullptr);
  table.vkCmdDispatch(scratch.commands(), (extent.width + kGroupSize - 1) / kGroupSize,
                      (extent.height + kGroupSize - 1) / kGroupSize, 1);
}

}  // namespace reprise::replayer::contents
