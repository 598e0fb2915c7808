#pragma once

#include <map>

#include "format/codec/wire_buffer.h"
#include "state/device_access.h"

namespace reprise::state {

// Copies colour images to the host. The layer and the replayer share it, so that they checksum the same bytes.
class ImageReader {
 public:
  struct Source {
    VkImage image;
    VkFormat format;
    VkExtent2D extent;
    uint32_t layers;
    VkImageLayout layout;  // it is left in this one
  };

  explicit ImageReader(DeviceAccess target) : target_(std::move(target)) {}
  ImageReader(const ImageReader&) = delete;
  ~ImageReader();

  // Blocks until `waits` are signaled and the queue is idle. The texels are packed, and last until the next read.
  format::Bytes read(VkQueue queue, uint32_t family, const Source& source, std::span<const VkSemaphore> waits);

 private:
  struct Commands {
    VkCommandPool pool = VK_NULL_HANDLE;
    VkCommandBuffer buffer = VK_NULL_HANDLE;
  };

  void reserve(uint64_t size);
  void release_buffer();
  VkCommandBuffer begin(uint32_t family);
  void record_copy(VkCommandBuffer commands, const Source& source) const;

  DeviceAccess target_;
  std::map<uint32_t, Commands> commands_;  // by queue family
  VkFence fence_ = VK_NULL_HANDLE;
  VkBuffer buffer_ = VK_NULL_HANDLE;
  VkDeviceMemory memory_ = VK_NULL_HANDLE;
  void* mapping_ = nullptr;
  uint64_t capacity_ = 0;
};

}  // namespace reprise::state
