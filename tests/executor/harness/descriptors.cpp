#include "tests/executor/harness/descriptors.h"

#include <optional>

namespace reprise::executor_tests {

Binding storage(const Buffer& buffer, VkDeviceSize offset, VkDeviceSize range) {
  return {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {Descriptor{.buffer = {buffer.handle, offset, range}}}};
}

Binding uniform(const Buffer& buffer, VkDeviceSize offset, VkDeviceSize range) {
  return of_type(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, storage(buffer, offset, range));
}

Binding sampled(VkImageView view, VkSampler sampler) {
  return {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, {Descriptor{.image = {sampler, view, VK_IMAGE_LAYOUT_GENERAL}}}};
}

Binding storage(VkImageView view) {
  return of_type(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, sampled(view, VK_NULL_HANDLE));
}

Binding uniform(VkBufferView view) {
  return {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, {Descriptor{.texels = view}}};
}

Binding storage(VkBufferView view) {
  return of_type(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, uniform(view));
}

Binding of_type(VkDescriptorType type, Binding binding) {
  binding.type = type;
  return binding;
}

Binding array_of(const std::vector<Binding>& elements) {
  Binding array = {elements[0].type};
  for (const Binding& element : elements) array.elements.push_back(element.elements[0]);
  return array;
}

void DescriptorSet::bind(VkCommandBuffer commands, VkPipelineBindPoint point, const Words& dynamic_offsets) const {
  vkCmdBindDescriptorSets(commands, point, layout, 0, 1, &handle, count_of(dynamic_offsets), dynamic_offsets.data());
}

DescriptorSet descriptor_set(Gpu& gpu, const std::vector<Binding>& bindings) {
  // A variable count is declared larger than it is allocated.
  constexpr uint32_t kSpareElements = 20;

  std::vector<VkDescriptorSetLayoutBinding> declared;
  std::vector<VkDescriptorBindingFlags> flags;
  std::vector<VkDescriptorPoolSize> sizes = {{VK_DESCRIPTOR_TYPE_SAMPLER, 1}};
  uint32_t variable_count = 0;
  bool after_bind = false;
  for (const Binding& binding : bindings) {
    const bool is_variable = (binding.flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
    const bool is_input = binding.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    const uint32_t count = count_of(binding.elements);
    declared.push_back({count_of(declared), binding.type, is_variable ? count + kSpareElements : count,
                        is_input ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL});
    flags.push_back(binding.flags);
    sizes.push_back({binding.type, count});
    if (is_variable) variable_count = count;
    if (binding.flags & VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT) after_bind = true;
  }

  DescriptorSet set;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, count_of(flags), flags.data()};
  set.set_layout = gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                              {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags_info,
                               after_bind ? VkFlags{VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT} : 0,
                               count_of(declared), declared.data()});
  set.layout = pipeline_layout(gpu, {set.set_layout});

  VkDescriptorPool pool = gpu.create(
      vkCreateDescriptorPool, vkDestroyDescriptorPool,
      {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
       after_bind ? VkFlags{VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT} : 0, 1, count_of(sizes), sizes.data()});
  const VkDescriptorSetVariableDescriptorCountAllocateInfo variable = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1, &variable_count};
  const VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                            variable_count != 0 ? &variable : nullptr, pool, 1, &set.set_layout};
  check(vkAllocateDescriptorSets(gpu.device, &info, &set.handle));

  for (uint32_t number = 0; number < bindings.size(); ++number)
    write_binding(gpu, set.handle, number, bindings[number]);
  return set;
}

void write_binding(Gpu& gpu, VkDescriptorSet set, uint32_t number, const Binding& binding) {
  for (uint32_t i = 0; i < binding.elements.size(); ++i) {
    const std::optional<Descriptor>& element = binding.elements[i];
    if (!element) continue;

    const VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                        nullptr,
                                        set,
                                        number,
                                        i,
                                        1,
                                        binding.type,
                                        &element->image,
                                        &element->buffer,
                                        &element->texels};
    vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
  }
}

VkPipelineLayout pipeline_layout(Gpu& gpu, const std::vector<VkDescriptorSetLayout>& sets) {
  const VkPushConstantRange range = {VK_SHADER_STAGE_ALL, 0, 128};
  return gpu.create(
      vkCreatePipelineLayout, vkDestroyPipelineLayout,
      {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, count_of(sets), sets.data(), 1, &range});
}

}  // namespace reprise::executor_tests
