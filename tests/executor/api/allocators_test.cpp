// Allocation callbacks.
#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <map>
#include <mutex>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

// Counts what is alive, and refuses once `budget` runs out.
class Allocator {
 public:
  size_t live() {
    const std::lock_guard lock(mutex_);
    return sizes_.size();
  }

  std::atomic<int64_t> budget = INT64_MAX;
  const VkAllocationCallbacks callbacks = {this, allocate, reallocate, release};

 private:
  static void* allocate(void* user, size_t size, size_t alignment, VkSystemAllocationScope) {
    auto& self = *static_cast<Allocator*>(user);
    void* memory = nullptr;
    if (self.budget-- <= 0 || posix_memalign(&memory, std::max(alignment, sizeof memory), size) != 0) return nullptr;

    const std::lock_guard lock(self.mutex_);
    self.sizes_[memory] = size;
    return memory;
  }

  static void* reallocate(void* user, void* old, size_t size, size_t alignment, VkSystemAllocationScope scope) {
    void* memory = size == 0 ? nullptr : allocate(user, size, alignment, scope);
    if (memory == nullptr && size != 0) return nullptr;

    if (auto& self = *static_cast<Allocator*>(user); old != nullptr && memory != nullptr) {
      const std::lock_guard lock(self.mutex_);
      std::memcpy(memory, old, std::min(size, self.sizes_[old]));
    }
    release(user, old);
    return memory;
  }

  static void release(void* user, void* memory) {
    if (memory == nullptr) return;

    auto& self = *static_cast<Allocator*>(user);
    const std::lock_guard lock(self.mutex_);
    ASSERT_EQ(self.sizes_.erase(memory), 1U) << "this was not allocated here";
    std::free(memory);
  }

  std::mutex mutex_;
  std::map<void*, size_t> sizes_;
};

TEST(Allocators, GetBackEverythingThatTheyGave) {
  Allocator allocator;
  {
    Gpu gpu({.allocator = &allocator.callbacks});
    const size_t of_device = allocator.live();
    EXPECT_TRUE(is_all(render(gpu, {}), kWhite));
    compute(gpu, {kCount, {storage(gpu.buffer(4))}});
    EXPECT_GT(allocator.live(), of_device);
  }
  EXPECT_EQ(allocator.live(), 0U);
}

// Lets the first allocation fail, then the second, and so on until the object is made.
template <typename Info, typename Handle>
void expect_clean_failures(const Gpu& gpu,
                           VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                           void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                           const std::type_identity_t<Info>& info) {
  for (int budget = 0; budget < 100; ++budget) {
    Allocator allocator;
    allocator.budget = budget;
    Handle handle = VK_NULL_HANDLE;
    const VkResult result = make(gpu.device, &info, &allocator.callbacks, &handle);
    if (result == VK_SUCCESS) destroy(gpu.device, handle, &allocator.callbacks);

    EXPECT_EQ(allocator.live(), 0U) << "structure type " << info.sType;
    if (result == VK_SUCCESS && budget > 0) break;
    ASSERT_EQ(result, VK_ERROR_OUT_OF_HOST_MEMORY) << "structure type " << info.sType;
  }
  destroy(gpu.device, VK_NULL_HANDLE, nullptr);
}

TEST(Allocators, ThatFailGiveOutOfHostMemory) {
  Gpu gpu;
  const Words code = compile_glsl("comp", kCount);
  expect_clean_failures(gpu, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  expect_clean_failures(gpu, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  expect_clean_failures(gpu, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  expect_clean_failures(gpu, vkCreateSampler, vkDestroySampler, {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO});
  expect_clean_failures(gpu, vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  expect_clean_failures(gpu, vkCreatePipelineCache, vkDestroyPipelineCache,
                        {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  expect_clean_failures(gpu, vkCreateShaderModule, vkDestroyShaderModule, module_info(code));
  expect_clean_failures(gpu, vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 4096});
  expect_clean_failures(gpu, vkCreateBuffer, vkDestroyBuffer,
                        {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 64, VK_BUFFER_USAGE_INDEX_BUFFER_BIT});
  expect_clean_failures(gpu, vkCreateQueryPool, vkDestroyQueryPool,
                        {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 9});
}

TEST(Allocators, ThatFailRefuseAPipeline) {
  Gpu gpu;
  const Words code = compile_glsl("comp", kCount);
  const auto create_pipeline = [](VkDevice device, const VkComputePipelineCreateInfo* info,
                                  const VkAllocationCallbacks* allocator, VkPipeline* pipeline) {
    return vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, info, allocator, pipeline);
  };
  VkShaderModule module = gpu.create(vkCreateShaderModule, vkDestroyShaderModule, module_info(code));
  expect_clean_failures(gpu, +create_pipeline, vkDestroyPipeline,
                        compute_info(module, descriptor_set(gpu, {storage(gpu.buffer(4))}).layout));
}

}  // namespace
}  // namespace reprise::executor_tests
