// Recording and submitting work, and reading its results back.
#pragma once

#include "tests/programs/kit/resources.h"

namespace reprise::kit {

// For a binary semaphore, the value is ignored.
struct SemaphorePoint {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

class Timeline {
 public:
  explicit Timeline(const Gpu& gpu);

  operator VkSemaphore() const { return semaphore_; }
  SemaphorePoint at(uint64_t value) const { return {semaphore_, value}; }

  void signal(uint64_t value) const;
  VkResult wait(uint64_t value, uint64_t timeout = UINT64_MAX) const;
  uint64_t value() const;

 private:
  const Gpu& gpu_;
  Owned<VkSemaphore> semaphore_;
};

// A primary command buffer with its own pool and fence, begun and submitted once. It runs after all earlier work, and
// what it writes is visible to the host when it is done. Images are kept in the GENERAL layout.
class Commands {
 public:
  explicit Commands(const Gpu& gpu, const VkCommandBufferInheritanceInfo* inheritance = nullptr);

  operator VkCommandBuffer() const { return commands_; }
  VkFence fence() const { return fence_; }

  // Orders everything before with everything after.
  void barrier() const;
  // Stops until the host sets the event, and makes what the host wrote before that visible.
  void wait_for_host(VkEvent event) const;
  void transition(VkImage image, VkImageLayout from, VkImageLayout to = VK_IMAGE_LAYOUT_GENERAL) const;
  void copy(VkBuffer source, VkBuffer destination, const VkBufferCopy& region) const;
  void upload(VkBuffer source, VkImage destination, VkExtent2D extent) const;

  void submit(SemaphorePoint wait = {}, SemaphorePoint signal = {}) const;
  void wait() const;
  void run() const;

 private:
  const Gpu& gpu_;
  Owned<VkCommandPool> pool_;
  Owned<VkFence> fence_;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

VkCommandBuffer allocate_commands(const Gpu& gpu, VkCommandPool pool, VkCommandBufferLevel level);

// Each of these copies on the device into a new mapped buffer, so a capture gets a readback that depends on the source.
Bytes read_back(const Gpu& gpu, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size);
Bytes read_back(const Gpu& gpu, VkImage image, VkExtent2D extent);
void require_device_sees(const Gpu& gpu, VkBuffer buffer, ByteView expected, Place place = Place());

// The least that leaves something to verify: one host write, one submit and one readback.
void round_trip(const Gpu& gpu, uint32_t seed = 1);

}  // namespace reprise::kit
