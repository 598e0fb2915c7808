#include "tests/demo/gpu/buffer.h"

namespace reprise::demo {

Buffer::Buffer(const Device& device, const BufferDescription& description) : device_(device) {
  VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      .size = description.size,
      .usage = description.usage,
  };
  const std::vector<uint32_t> families = device.families().distinct();
  if (description.concurrent && families.size() > 1) {
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = families.size();
    info.pQueueFamilyIndices = families.data();
  }
  buffer_ = device.create(vkCreateBuffer, vkDestroyBuffer, info, {VK_OBJECT_TYPE_BUFFER, description.name});

  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(device.get(), get(), &needs);
  const std::optional<uint32_t> type = device.memory_type(needs.memoryTypeBits, description.host);
  if (!type) throw std::runtime_error("no memory type suits the buffer \"" + description.name + "\"");

  // A whole number of atoms, so that a flush which is rounded up stays inside.
  const VkMemoryAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
      .allocationSize = round_up(needs.size, device.properties().limits.nonCoherentAtomSize),
      .memoryTypeIndex = *type,
  };
  memory_ = device.create(vkAllocateMemory, vkFreeMemory, allocation, {VK_OBJECT_TYPE_DEVICE_MEMORY, description.name});
  check(vkBindBufferMemory(device.get(), get(), memory_.get(), 0), "vkBindBufferMemory");

  if (description.host == HostAccess::kNone) return;
  void* mapping = nullptr;
  check(vkMapMemory(device.get(), memory_.get(), 0, VK_WHOLE_SIZE, 0, &mapping), "vkMapMemory");
  bytes_ = {static_cast<std::byte*>(mapping), description.size};
  coherent_ = device.is_coherent(*type);
}

void Buffer::flush(VkDeviceSize offset, VkDeviceSize size) const {
  if (coherent_ || size == 0) return;

  const VkDeviceSize atom = device_.properties().limits.nonCoherentAtomSize;
  const VkDeviceSize start = offset / atom * atom;
  const VkMappedMemoryRange range{
      .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
      .memory = memory_.get(),
      .offset = start,
      .size = round_up(offset + size, atom) - start,
  };
  check(vkFlushMappedMemoryRanges(device_.get(), 1, &range), "vkFlushMappedMemoryRanges");
}

void Buffer::invalidate() const {
  if (coherent_) return;

  const VkMappedMemoryRange range{
      .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
      .memory = memory_.get(),
      .size = VK_WHOLE_SIZE,
  };
  check(vkInvalidateMappedMemoryRanges(device_.get(), 1, &range), "vkInvalidateMappedMemoryRanges");
}

}  // namespace reprise::demo
