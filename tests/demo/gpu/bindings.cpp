#include "tests/demo/gpu/bindings.h"

#include <cassert>

namespace reprise::demo {

Bindings::Bindings(const Device& device, BindingsDescription description)
    : device_(device), description_(std::move(description)) {
  create_layouts();
  create_pool();
}

void Bindings::create_layouts() {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  for (const VkDescriptorType type : description_.types) {
    bindings.push_back({static_cast<uint32_t>(bindings.size()), type, 1, description_.stages});
  }
  const VkDescriptorSetLayoutCreateInfo set_layout{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
      .bindingCount = static_cast<uint32_t>(bindings.size()),
      .pBindings = bindings.data(),
  };
  set_layout_ = device_.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout, set_layout,
                               {VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, description_.name});

  const VkPushConstantRange constants{description_.stages, 0, description_.push_constant_size};
  const VkPipelineLayoutCreateInfo layout{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
      .setLayoutCount = 1,
      .pSetLayouts = set_layout_.address(),
      .pushConstantRangeCount = constants.size > 0 ? 1U : 0U,
      .pPushConstantRanges = &constants,
  };
  layout_ = device_.create(vkCreatePipelineLayout, vkDestroyPipelineLayout, layout,
                           {VK_OBJECT_TYPE_PIPELINE_LAYOUT, description_.name});
}

void Bindings::create_pool() {
  std::vector<VkDescriptorPoolSize> sizes;
  for (const VkDescriptorType type : description_.types) sizes.push_back({type, description_.set_count});

  const VkDescriptorPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
      .maxSets = description_.set_count,
      .poolSizeCount = static_cast<uint32_t>(sizes.size()),
      .pPoolSizes = sizes.data(),
  };
  pool_ = device_.create(vkCreateDescriptorPool, vkDestroyDescriptorPool, info,
                         {VK_OBJECT_TYPE_DESCRIPTOR_POOL, description_.name});
}

void Bindings::add_set(std::initializer_list<Descriptor> descriptors) {
  assert(descriptors.size() == description_.types.size());

  const VkDescriptorSetAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = pool_.get(),
      .descriptorSetCount = 1,
      .pSetLayouts = set_layout_.address(),
  };
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(device_.get(), &info, &set), "vkAllocateDescriptorSets");
  device_.set_name(set, {VK_OBJECT_TYPE_DESCRIPTOR_SET, description_.name + " " + std::to_string(sets_.size())});
  sets_.push_back(set);

  std::vector<VkWriteDescriptorSet> writes;
  for (const Descriptor& descriptor : descriptors) {
    const auto binding = static_cast<uint32_t>(writes.size());
    writes.push_back({
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = description_.types[binding],
        .pImageInfo = &descriptor.image,
        .pBufferInfo = &descriptor.buffer,
    });
  }
  vkUpdateDescriptorSets(device_.get(), writes.size(), writes.data(), 0, nullptr);
}

void Bindings::bind(const Commands& commands, uint32_t set, std::initializer_list<uint32_t> dynamic_offsets) const {
  const VkPipelineBindPoint bind_point = description_.stages == VK_SHADER_STAGE_COMPUTE_BIT
                                             ? VK_PIPELINE_BIND_POINT_COMPUTE
                                             : VK_PIPELINE_BIND_POINT_GRAPHICS;
  vkCmdBindDescriptorSets(commands.get(), bind_point, layout(), 0, 1, &sets_.at(set), dynamic_offsets.size(),
                          dynamic_offsets.begin());
}

}  // namespace reprise::demo
