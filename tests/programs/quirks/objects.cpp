// Quirks of handles, and the calls in which a trap can be set.
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string>
#include <utility>

#include "tests/programs/quirks/chain.h"
#include "tests/programs/quirks/quirks.h"

namespace reprise::quirks {
namespace {

struct SharedSampler {
  VkFilter filter;
  VkSamplerAddressMode address_mode;
  VkSampler handle;
  int references;
};

std::mutex handles_mutex;
std::vector<SharedSampler> samplers;
VkEvent spare_event = VK_NULL_HANDLE;

// The test programs' samplers differ in nothing but the filter and the address mode.
VkResult create_sampler(VkDevice device, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* allocator,
                        VkSampler* sampler) {
  std::lock_guard lock(handles_mutex);
  for (SharedSampler& shared : samplers) {
    if (shared.filter == info->magFilter && shared.address_mode == info->addressModeU) {
      ++shared.references;
      *sampler = shared.handle;
      return VK_SUCCESS;
    }
  }

  const VkResult result = REPRISE_NEXT(vkCreateSampler, device, info, allocator, sampler);
  if (result == VK_SUCCESS && enabled(kSharedHandles)) {
    samplers.push_back({info->magFilter, info->addressModeU, *sampler, 1});
  }
  return result;
}

void destroy_sampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* allocator) {
  std::lock_guard lock(handles_mutex);
  for (SharedSampler& shared : samplers) {
    if (shared.handle == sampler && --shared.references > 0) return;
  }

  std::erase_if(samplers, [](const SharedSampler& shared) { return shared.references == 0; });
  REPRISE_NEXT(vkDestroySampler, device, sampler, allocator);
}

VkResult create_event(VkDevice device, const VkEventCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkEvent* event) {
  std::lock_guard lock(handles_mutex);
  if (spare_event == VK_NULL_HANDLE) return REPRISE_NEXT(vkCreateEvent, device, info, allocator, event);

  *event = std::exchange(spare_event, VK_NULL_HANDLE);
  return REPRISE_NEXT(vkResetEvent, device, *event);
}

void destroy_event(VkDevice device, VkEvent event, const VkAllocationCallbacks* allocator) {
  const TrappedCall call("vkDestroyEvent");

  std::lock_guard lock(handles_mutex);
  if (enabled(kReusedHandles)) std::swap(event, spare_event);
  REPRISE_NEXT(vkDestroyEvent, device, event, allocator);
}

VkResult queue_submit(VkQueue queue, uint32_t count, const VkSubmitInfo* submits, VkFence fence) {
  const TrappedCall call("vkQueueSubmit");
  return REPRISE_NEXT(vkQueueSubmit, queue, count, submits, fence);
}

VkResult signal_semaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  const TrappedCall call("vkSignalSemaphore");
  return REPRISE_NEXT(vkSignalSemaphore, device, info);
}

VkResult wait_semaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  const TrappedCall call("vkWaitSemaphores");
  return REPRISE_NEXT(vkWaitSemaphores, device, info, timeout);
}

VkResult wait_for_fences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all, uint64_t timeout) {
  while (enabled(kEndlessWaits)) pause();
  const VkResult result = REPRISE_NEXT(vkWaitForFences, device, count, fences, all, timeout);
  return enabled(kLosingWaits) && all == VK_FALSE ? VK_ERROR_DEVICE_LOST : result;
}

VkResult create_compute_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                  const VkComputePipelineCreateInfo* infos, const VkAllocationCallbacks* allocator,
                                  VkPipeline* pipelines) {
  const TrappedCall call("vkCreateComputePipelines");
  return REPRISE_NEXT(vkCreateComputePipelines, device, cache, count, infos, allocator, pipelines);
}

void dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  const TrappedCall call("vkCmdDispatch");
  if (!enabled(kLostDispatches)) REPRISE_NEXT(vkCmdDispatch, commands, x, y, z);
}

void draw_indexed(VkCommandBuffer commands, uint32_t indices, uint32_t instances, uint32_t first_index,
                  int32_t vertex_offset, uint32_t first_instance) {
  const char* manifest = std::getenv("VK_DRIVER_FILES");
  const char* lost = std::getenv("REPRISE_TEST_LOST_DRAW");
  const bool is_lost = enabled(kLostDraw) && manifest != nullptr &&
                       std::string_view(manifest).ends_with("/faulty.json") && lost != nullptr &&
                       std::to_string(indices) == lost;
  REPRISE_NEXT(vkCmdDrawIndexed, commands, indices, is_lost ? 0 : instances, first_index, vertex_offset,
               first_instance);
}

void fill_buffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t data) {
  if (enabled(kCrashingFill)) raise(SIGSEGV);
  REPRISE_NEXT(vkCmdFillBuffer, commands, buffer, offset, size, enabled(kFaultyFill) ? data ^ 1U : data);
}

void push_constants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages, uint32_t offset,
                    uint32_t size, const void* values) {
  std::vector<uint8_t> bytes(size);
  std::memcpy(bytes.data(), values, size);
  if (enabled(kFaultyPushConstants)) bytes.front() ^= 1U;
  REPRISE_NEXT(vkCmdPushConstants, commands, layout, stages, offset, size, bytes.data());
}

}  // namespace

std::vector<Hook> object_hooks() {
  return {
      REPRISE_HOOK(vkCreateSampler, create_sampler),   REPRISE_HOOK(vkDestroySampler, destroy_sampler),
      REPRISE_HOOK(vkCreateEvent, create_event),       REPRISE_HOOK(vkDestroyEvent, destroy_event),
      REPRISE_HOOK(vkQueueSubmit, queue_submit),       REPRISE_HOOK(vkSignalSemaphore, signal_semaphore),
      REPRISE_HOOK(vkWaitSemaphores, wait_semaphores), REPRISE_HOOK(vkCreateComputePipelines, create_compute_pipelines),
      REPRISE_HOOK(vkCmdDispatch, dispatch),           REPRISE_HOOK(vkCmdDrawIndexed, draw_indexed),
      REPRISE_HOOK(vkCmdFillBuffer, fill_buffer),      REPRISE_HOOK(vkCmdPushConstants, push_constants),
      REPRISE_HOOK(vkWaitForFences, wait_for_fences),
  };
}

}  // namespace reprise::quirks
