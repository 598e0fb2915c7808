// A buffer with an allocation of its own, which stays mapped if the host uses it.
#pragma once

#include <vulkan/vulkan.h>

#include <cstddef>
#include <span>
#include <string>

#include "tests/demo/gpu/device.h"

namespace reprise::demo {

struct BufferDescription {
  std::string name;
  VkDeviceSize size;
  VkBufferUsageFlags usage;
  HostAccess host = HostAccess::kNone;
  // Every queue family may use it without ownership transfers.
  bool concurrent = false;
};

class Buffer {
 public:
  Buffer(const Device& device, const BufferDescription& description);

  VkBuffer get() const { return buffer_.get(); }

  // Empty unless the buffer was made with HostAccess::kMapped.
  std::span<std::byte> bytes() const { return bytes_; }

  // Makes host writes to a range available. Memory that is not coherent is flushed in whole atoms, so the device must
  // not be writing to the range's neighbours.
  void flush(VkDeviceSize offset, VkDeviceSize size) const;

  // Makes finished device writes visible to the host.
  void invalidate() const;

 private:
  const Device& device_;
  Owned<VkDeviceMemory> memory_;
  Owned<VkBuffer> buffer_;
  std::span<std::byte> bytes_;
  bool coherent_ = true;
};

constexpr VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace reprise::demo
