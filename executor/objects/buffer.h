#pragma once

#include <cstring>

#include "executor/objects/memory.h"
#include "executor/texture/texture.h"

namespace reprise::executor {

struct Buffer {
  Buffer(Device& device, const VkBufferCreateInfo& info);

  // As much of a range as is inside.
  std::span<std::byte> part(VkDeviceSize offset, VkDeviceSize count = VK_WHOLE_SIZE) const {
    return offset < bytes.size() ? bytes.subspan(offset, std::min(count, bytes.size() - offset))
                                 : std::span<std::byte>();
  }
  // Throws Error unless all of it is inside.
  std::span<std::byte> range(VkDeviceSize offset, VkDeviceSize count) const;
  template <class T>
  T read(VkDeviceSize offset) const {
    T value;
    std::memcpy(&value, range(offset, sizeof(T)).data(), sizeof(T));
    return value;
  }

  const VkBufferCreateFlags flags;
  const VkDeviceSize size;
  const VkBufferUsageFlags usage;
  bool is_watched = false;  // texel by texel

  // Once it is bound. A sparse buffer is bound from the start, to an address space of its own.
  Ref<DeviceMemory> memory;
  std::span<std::byte> bytes;
  uint64_t address = 0;
};

struct BufferView {
  explicit BufferView(const VkBufferViewCreateInfo& info);

  const Ref<Buffer> buffer;
  Texture texture;
};

}  // namespace reprise::executor
