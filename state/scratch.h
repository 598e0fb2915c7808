#pragma once

#include <chrono>
#include <vector>

#include "state/device_access.h"
#include "state/queues.h"

namespace reprise::state {

// A command buffer of our own, and the objects that it needs. They are destroyed with this. Its functions throw Error.
class Scratch {
 public:
  // Mapped and coherent, for transfers and for shaders.
  struct Staging {
    VkBuffer buffer = VK_NULL_HANDLE;
    std::span<std::byte> bytes;
  };

  // No other thread may use the queue during `run`.
  Scratch(DeviceAccess access, const Queue& queue) : access_(std::move(access)), queue_(queue) {}
  Scratch(const Scratch&) = delete;
  ~Scratch();

  const DeviceAccess& access() const { return access_; }
  const format::DispatchTable& table() const { return *access_.table; }
  VkDevice device() const { return access_.device; }
  uint32_t family() const { return access_.family(queue_.family); }

  // Begins it if need be, behind a barrier that orders it after all that was submitted to the queue.
  VkCommandBuffer commands();

  Staging make_staging(uint64_t size);
  // A 2D image for transfers and for `usage`, in the layout GENERAL.
  VkImage make_image(VkFormat format, VkExtent2D extent, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT,
                     VkImageUsageFlags usage = 0);

  // For an object that a vkCreate* function makes. `action` completes "cannot ...".
  template <class Handle, class Create, class Destroy, class Info>
  Handle make(const Info& info, const char* action) {
    Handle handle = VK_NULL_HANDLE;
    format::check(table().get<Create>()(device(), &info, nullptr, &handle), action);
    own<Destroy>(handle);
    return handle;
  }

  template <class Destroy, class Handle>
  void own(Handle handle) {
    destroyers_.emplace_back([this, handle] { table().get<Destroy>()(device(), handle, nullptr); });
  }

  // Each orders everything before it with everything after it.
  void barrier();
  void transition(VkImage image, const VkImageSubresourceRange& range, VkImageLayout from, VkImageLayout to);

  // Submits the commands so far, if there are any, and blocks until the queue is idle.
  void run();
  // The same, but returns false if they have not run in time. It must not be used again then.
  bool run_within(std::chrono::nanoseconds limit);
  // Blocks until a binary semaphore is signaled, and leaves it so.
  void await(VkSemaphore semaphore);

 private:
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, std::initializer_list<VkMemoryPropertyFlags> choices);
  VkSubmitInfo end_commands();
  void submit(const VkSubmitInfo& batch) const;

  const DeviceAccess access_;
  const Queue& queue_;
  std::vector<std::function<void()>> destroyers_;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  bool is_recording_ = false;
  VkFence fence_ = VK_NULL_HANDLE;
};

// All the aspects that a barrier names for an image of this format.
VkImageAspectFlags barrier_aspects(VkFormat format);

}  // namespace reprise::state
