#pragma once

#include <optional>
#include <span>

#include "executor/api/handle.h"
#include "executor/api/pose.h"

namespace reprise::executor {

// Zeroed pages of our own.
class Pages {
 public:
  Pages() = default;
  // Fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  Pages(size_t bytes, bool is_for_device_alone);

  std::byte* data() const { return first_.get(); }
  // Gives them back to the system. They stay mapped, and read as zeros.
  void discard() const;

 private:
  struct Unmap {
    void operator()(std::byte* first) const;
    size_t bytes;
  };
  std::unique_ptr<std::byte, Unmap> first_;
};

struct DeviceMemory {
 public:
  DeviceMemory(Device& device, const VkMemoryAllocateInfo& info);
  // For images that the driver makes itself.
  explicit DeviceMemory(VkDeviceSize size);

  // As the device sees it. Throws Error unless all of the range is inside.
  std::span<std::byte> range(VkDeviceSize offset, VkDeviceSize size) const;
  // As the host sees it. Without coherence, that is a copy.
  std::byte* host_view() const { return host_copy_.data() ? host_copy_.data() : bytes_.data(); }
  void check_binding(VkDeviceSize offset, const Pose::Needs& needs) const;
  void flush(VkDeviceSize offset, VkDeviceSize size) const;
  void invalidate(VkDeviceSize offset, VkDeviceSize size) const;

  // When its handle is freed. What is still bound to it has zeros from then on.
  void release(Device& device) const;

  std::optional<uint32_t> type;  // none for a swapchain's
  VkMemoryPropertyFlags flags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  uint64_t address = 0;

 private:
  std::span<std::byte> bytes_;
  Pages own_;  // none if it was imported
  Pages host_copy_;
  Pages last_synchronized_;  // the host's copy as it was after each part's last flush or invalidation
};

// Fills in all of a vkGet*MemoryRequirements2 answer.
void state_requirements(VkDeviceSize size, const Pose::Needs& needs, VkMemoryRequirements2& requirements);

}  // namespace reprise::executor
