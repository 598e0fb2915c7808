#include "executor/objects/layouts.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/api/properties.h"
#include "executor/objects/sampler.h"

namespace reprise::executor {
namespace {

bool is_dynamic(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

bool is_variable(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = find_in_chain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
  return flags && index < flags->bindingCount &&
         (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
}

// Each kind of descriptor may reach its own limit.
constexpr uint64_t kMostInLayout = uint64_t{8} * kMaxSetDescriptors;

bool is_supported(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t total = 0;
  uint64_t dynamic = 0;
  for (const VkDescriptorSetLayoutBinding& binding : elements(info.pBindings, info.bindingCount)) {
    if (binding.descriptorType > VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT &&
        binding.descriptorType != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
      return false;
    total += binding.descriptorCount;
    if (is_dynamic(binding.descriptorType)) dynamic += binding.descriptorCount;
  }
  return total <= kMostInLayout && dynamic <= kMaxDynamicBuffers;
}

void get_support(VkDevice, const VkDescriptorSetLayoutCreateInfo& info, VkDescriptorSetLayoutSupport& support) {
  support.supported = is_supported(info);
  auto* variable = find_output<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support.pNext);
  if (!variable) return;

  variable->maxVariableDescriptorCount = 0;
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const bool is_inline = info.pBindings[i].descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    if (is_variable(info, i)) variable->maxVariableDescriptorCount = is_inline ? kMaxInlineBytes : kMaxSetDescriptors;
  }
}

}  // namespace

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info) {
  if (!is_supported(info))
    throw Error("a set layout has too many descriptors, or a type that is not supported; use another driver");

  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const VkDescriptorSetLayoutBinding& given = info.pBindings[i];
    if (given.descriptorCount == 0) continue;

    bindings.push_back({given.binding, given.descriptorType, given.descriptorCount, is_variable(info, i)});
    if (given.descriptorType > VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) continue;
    for (const VkSampler sampler : elements(given.pImmutableSamplers, given.descriptorCount))
      bindings.back().immutable_samplers.push_back(share(sampler));
  }
  std::sort(bindings.begin(), bindings.end(), [](const Binding& a, const Binding& b) { return a.number < b.number; });

  uint32_t total = 0;
  for (Binding& binding : bindings) {
    binding.first = std::exchange(total, total + (binding.is_inline() ? 1 : binding.count));
    if (is_dynamic(binding.type)) binding.first_dynamic = std::exchange(dynamic_count, dynamic_count + binding.count);
  }
}

const SetLayout::Binding* SetLayout::find(uint32_t number) const {
  const auto found =
      std::partition_point(bindings.begin(), bindings.end(), [&](const Binding& each) { return each.number < number; });
  return found != bindings.end() && found->number == number ? &*found : nullptr;
}

PipelineLayout::PipelineLayout(const VkPipelineLayoutCreateInfo& info) {
  if (info.setLayoutCount > kMaxSets)
    throw Error("a pipeline layout has {} sets; keep within {}", info.setLayoutCount, kMaxSets);
  for (const VkDescriptorSetLayout set : elements(info.pSetLayouts, info.setLayoutCount))
    sets.push_back(set ? share(set) : nullptr);
}

const Entries kLayoutEntries = {
    REPRISE_LIFETIME_ENTRIES(DescriptorSetLayout),
    REPRISE_ENTRY(vkGetDescriptorSetLayoutSupport, get_support),
    REPRISE_LIFETIME_ENTRIES(PipelineLayout),
};

}  // namespace reprise::executor
