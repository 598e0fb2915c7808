#pragma once

#include <optional>
#include <span>

#include "executor/api/device_profile.h"
#include "executor/api/handle.h"
#include "executor/objects/pages.h"
#include "executor/objects/shared_file.h"

namespace reprise::executor {

struct DeviceMemory {
 public:
  DeviceMemory(Device& device, const VkMemoryAllocateInfo& info);
  // For images that the driver makes itself, and as the address space of a sparse resource.
  explicit DeviceMemory(VkDeviceSize size);

  // As the device sees it. Throws Error unless all of the range is inside.
  std::span<std::byte> range(VkDeviceSize offset, VkDeviceSize size) const;
  // As the host sees it. Without coherence, that is a copy.
  std::byte* host_view() const { return host_copy_.data() ? host_copy_.data() : bytes_.data(); }
  void check_binding(VkDeviceSize offset, const DeviceProfile::Needs& needs) const;
  void expect_scattered_use(std::span<std::byte> part) const { own_.keep_small(part); }
  void flush(VkDeviceSize offset, VkDeviceSize size) const;
  void invalidate(VkDeviceSize offset, VkDeviceSize size) const;

  // For a sparse resource: makes a range of this the same pages as a range of `source`, or fresh ones if that is null.
  // What is past the end of either is left out. Throws Error.
  void alias(VkDeviceSize offset, VkDeviceSize size, const DeviceMemory* source, VkDeviceSize source_offset) const;

  // When its handle is freed. What is still bound to it has zeros from then on.
  void release(Device& device) const;

  std::optional<uint32_t> type;  // none for a swapchain's
  VkMemoryPropertyFlags flags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  uint64_t address = 0;
  SharedFile file;  // if it was imported from one, or can be exported

 private:
  std::span<std::byte> bytes_;
  Pages own_;  // none if a host pointer was imported
  Pages host_copy_;
  Pages last_synchronized_;  // the host's copy as it was after each part's last flush or invalidation
};

// What a sparse resource needs in place of what a plain one does.
DeviceProfile::Needs sparse_needs(DeviceProfile::Needs needs);

// Fills in all of a vkGet*MemoryRequirements2 answer.
void state_requirements(VkDeviceSize size, const DeviceProfile::Needs& needs, VkMemoryRequirements2& requirements);

}  // namespace reprise::executor
