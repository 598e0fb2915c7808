#include <map>

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/descriptor_set.h"
#include "executor/objects/pool.h"

namespace reprise::executor {

// Sets have memory of their own, so a pool only keeps count.
struct DescriptorPool : Pool<VkDescriptorSet> {
  struct Room {
    // Takes what a set needs, or with -1 gives it back.
    void take(const DescriptorSet& set, int64_t times) {
      sets -= times;
      for (const SetLayout::Binding& binding : set.layout->bindings)
        descriptors[binding.type] -= times * set.count_of(binding);
    }
    bool is_overdrawn() const {
      return sets < 0 ||
             std::any_of(descriptors.begin(), descriptors.end(), [](const auto& left) { return left.second < 0; });
    }

    int64_t sets = 0;
    std::map<VkDescriptorType, int64_t> descriptors;
  };

  Room whole;
  Room left;
};

namespace {

void create_pool(const Device& device, const VkDescriptorPoolCreateInfo& info, const VkAllocationCallbacks* callbacks,
                 VkDescriptorPool& handle) {
  const auto pool = std::make_shared<DescriptorPool>();
  pool->allocator = device.allocator.or_given(callbacks);
  pool->whole.sets = info.maxSets;
  for (const VkDescriptorPoolSize& size : elements(info.pPoolSizes, info.poolSizeCount))
    pool->whole.descriptors[size.type] += size.descriptorCount;
  pool->left = pool->whole;
  handle = make_handle<VkDescriptorPool>(pool->allocator, pool);
}

void reset_pool(VkDevice, DescriptorPool& pool, VkDescriptorPoolResetFlags) {
  pool.members.clear();
  pool.left = pool.whole;
}

void allocate_sets(const Device& device, const VkDescriptorSetAllocateInfo& info, VkDescriptorSet* handles) {
  DescriptorPool& pool = get(info.descriptorPool);
  const auto* counts = find_in_chain<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info.pNext);
  DescriptorPool::Room left = pool.left;
  pool.allocate(elements(handles, info.descriptorSetCount), [&](size_t i) {
    auto set = std::make_shared<DescriptorSet>(
        share(info.pSetLayouts[i]), counts && i < counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0);
    left.take(*set, 1);
    // What is replayed has succeeded on a driver that may not have counted.
    if (left.is_overdrawn() && !device.is_ordered) throw Failure{VK_ERROR_OUT_OF_POOL_MEMORY};
    return set;
  });
  pool.left = std::move(left);
}

void free_sets(VkDevice, DescriptorPool& pool, uint32_t count, const VkDescriptorSet* handles) {
  for (const VkDescriptorSet handle : elements(handles, count)) {
    if (!pool.members.contains(handle)) continue;
    pool.left.take(get(handle), -1);
    pool.members.erase(handle);
  }
}

}  // namespace

const Entries kDescriptorPoolEntries = {
    REPRISE_ENTRY(vkCreateDescriptorPool, create_pool),
    REPRISE_ENTRY(vkDestroyDescriptorPool, destroy_object<VkDescriptorPool>),
    REPRISE_ENTRY(vkResetDescriptorPool, reset_pool),
    REPRISE_ENTRY(vkAllocateDescriptorSets, allocate_sets),
    REPRISE_ENTRY(vkFreeDescriptorSets, free_sets),
};

}  // namespace reprise::executor
