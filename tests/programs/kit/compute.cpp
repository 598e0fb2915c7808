#include "tests/programs/kit/compute.h"

#include <cstring>

#include "scale.comp.h"

namespace reprise::kit {

VkDescriptorSetLayoutBinding compute_binding(uint32_t binding, VkDescriptorType type, uint32_t count) {
  return {binding, type, count, VK_SHADER_STAGE_COMPUTE_BIT};
}

Owned<VkDescriptorPool> create_descriptor_pool(const Gpu& gpu) {
  constexpr uint32_t kSets = 16;
  std::vector<VkDescriptorPoolSize> sizes;
  for (const VkDescriptorType type :
       {VK_DESCRIPTOR_TYPE_SAMPLER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
        VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
        VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC,
        VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK}) {
    sizes.push_back({type, 16 * kSets});
  }

  const VkDescriptorPoolInlineUniformBlockCreateInfo inline_blocks{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO,
      .maxInlineUniformBlockBindings = kSets,
  };
  return gpu.create(VkDescriptorPoolCreateInfo{
      .pNext = &inline_blocks,
      .flags = VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
      .maxSets = kSets,
      .poolSizeCount = static_cast<uint32_t>(sizes.size()),
      .pPoolSizes = sizes.data(),
  });
}

Kernel::Kernel(const Gpu& gpu, const KernelOptions& options)
    : gpu_(gpu), shader_(gpu.create_shader(options.code)), pool_(create_descriptor_pool(gpu)) {
  set_layout_ = gpu.create(VkDescriptorSetLayoutCreateInfo{
      .flags = options.layout_flags,
      .bindingCount = static_cast<uint32_t>(options.bindings.size()),
      .pBindings = options.bindings.data(),
  });

  const VkPushConstantRange constants{VK_SHADER_STAGE_COMPUTE_BIT, 0, kPushConstantSize};
  layout_ = gpu.create(VkPipelineLayoutCreateInfo{
      .setLayoutCount = 1,
      .pSetLayouts = set_layout_.address(),
      .pushConstantRangeCount = 1,
      .pPushConstantRanges = &constants,
  });

  VkComputePipelineCreateInfo info = pipeline_info();
  info.stage.pSpecializationInfo = options.specialization;
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  pipeline_ = {gpu, pipeline, vkDestroyPipeline};
}

VkComputePipelineCreateInfo Kernel::pipeline_info() const {
  const VkPipelineShaderStageCreateInfo stage{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
      .stage = VK_SHADER_STAGE_COMPUTE_BIT,
      .module = shader_,
      .pName = "main",
  };
  return {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage, .layout = layout_};
}

VkDescriptorSet Kernel::allocate_set() const {
  const VkDescriptorSetAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = pool_,
      .descriptorSetCount = 1,
      .pSetLayouts = set_layout_.address(),
  };
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(gpu_, &info, &set));
  return set;
}

VkDescriptorSet Kernel::storage_set(const std::vector<VkBuffer>& buffers) const {
  VkDescriptorSet set = allocate_set();
  for (uint32_t binding = 0; binding < buffers.size(); ++binding) {
    const VkDescriptorBufferInfo range{buffers[binding], 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet update{
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = &range,
    };
    vkUpdateDescriptorSets(gpu_, 1, &update, 0, nullptr);
  }
  return set;
}

void Kernel::bind(VkCommandBuffer commands, VkDescriptorSet set, ByteView push_constants) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
  if (set != VK_NULL_HANDLE) {
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout_, 0, 1, &set, 0, nullptr);
  }
  if (!push_constants.empty()) {
    vkCmdPushConstants(commands, layout_, VK_SHADER_STAGE_COMPUTE_BIT, 0, push_constants.size(), push_constants.data());
  }
}

KernelOptions scale_kernel() {
  return {
      .code = scale_comp,
      .bindings = {compute_binding(0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER),
                   compute_binding(1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)},
  };
}

Bytes scaled(ByteView source, uint32_t addend, uint32_t factor) {
  Bytes result(source.size());
  for (size_t offset = 0; offset < source.size(); offset += sizeof(uint32_t)) {
    uint32_t word = 0;
    std::memcpy(&word, &source[offset], sizeof(word));
    write(result, offset, bytes_of(word * factor + addend));
  }
  return result;
}

void require_scales(const Gpu& gpu, const Kernel& kernel, const std::function<void(VkCommandBuffer)>& before_dispatch) {
  constexpr uint32_t kAddend = 5;
  const Buffer source(gpu, pattern(kScaleGroupSize, 1));
  const Buffer result(gpu, kScaleGroupSize);

  const Commands commands(gpu);
  kernel.bind(commands, kernel.storage_set({source, result}), bytes_of(kAddend));
  if (before_dispatch) before_dispatch(commands);
  vkCmdDispatch(commands, 1, 1, 1);
  commands.run();

  require_bytes(result.bytes, scaled(source.bytes, kAddend));
}

}  // namespace reprise::kit
