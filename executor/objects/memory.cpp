#include "executor/objects/memory.h"

#include <cstring>

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/api/properties.h"

namespace reprise::executor {
namespace {

constexpr bool needs_flushes(VkMemoryPropertyFlags flags) {
  return (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

void free_memory(Device& device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  if (memory) get(memory).release(device);
  destroy_handle(memory, callbacks);
}

void map(VkDevice, const DeviceMemory& memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags, void*& data) {
  if (!(memory.flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) throw Failure{VK_ERROR_MEMORY_MAP_FAILED};
  memory.range(offset, size == VK_WHOLE_SIZE ? 0 : size);
  data = memory.host_view() + offset;
}

template <auto kOperation>
void for_each_range(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
  for (const VkMappedMemoryRange& range : elements(ranges, count))
    (get(range.memory).*kOperation)(range.offset, range.size);
}

void get_commitment(VkDevice, VkDeviceMemory, VkDeviceSize& bytes) {
  bytes = 0;
}

void get_importable_types(VkDevice, VkExternalMemoryHandleTypeFlagBits type, const void*,
                          VkMemoryHostPointerPropertiesEXT& properties) {
  if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT) throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};

  properties.memoryTypeBits = 0;
  for (uint32_t i = 0; i < DeviceProfile::current().memory_types.size(); ++i) {
    if (DeviceProfile::current().memory_types[i] & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
      properties.memoryTypeBits |= 1 << i;
  }
}

void export_memory(VkDevice, const VkMemoryGetFdInfoKHR& info, int& descriptor) {
  descriptor = get(info.memory).file.export_descriptor();
}

// It is not for opaque descriptors, and we have no others.
VkResult get_descriptor_properties(VkDevice, VkExternalMemoryHandleTypeFlagBits, int, VkMemoryFdPropertiesKHR*) {
  return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

// A tile of an image touches a small page in each of its rows. Only shared pages can be mapped twice, and they are
// small.
Pages::Kind kind_of_pages(const Device& device, VkMemoryPropertyFlags flags) {
  if (device.binds_sparsely) return Pages::Kind::kAliasable;
  return flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT ? Pages::Kind::kSmall : Pages::Kind::kHuge;
}

}  // namespace

DeviceMemory::DeviceMemory(VkDeviceSize size) : own_(size, Pages::Kind::kHuge) {
  bytes_ = {own_.data(), size};
}

DeviceMemory::DeviceMemory(Device& device, const VkMemoryAllocateInfo& info) {
  const VkDeviceSize size = info.allocationSize;
  if (info.memoryTypeIndex >= DeviceProfile::current().memory_types.size())
    throw invalid("there is no memory type {}", info.memoryTypeIndex);
  if (size == 0) throw invalid("an allocation is empty");
  if (size > kMaxResourceBytes) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  type = info.memoryTypeIndex;
  flags = DeviceProfile::current().memory_types[info.memoryTypeIndex];

  const auto* imported = find_in_chain<VkImportMemoryHostPointerInfoEXT>(info.pNext);
  const auto* exported = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext);
  const auto* opened = find_in_chain<VkImportMemoryFdInfoKHR>(info.pNext);
  if (opened && opened->handleType != 0) {
    if (opened->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT)
      throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
    file = SharedFile(opened->fd, size);
  } else if (exported && (exported->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT)) {
    file = SharedFile(size);
  }

  if (imported && imported->handleType != 0) {
    if (!imported->pHostPointer || needs_flushes(flags)) throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
    bytes_ = {static_cast<std::byte*>(imported->pHostPointer), size};
  } else {
    own_ = file ? Pages(size, file.descriptor()) : Pages(size, kind_of_pages(device, flags));
    bytes_ = {own_.data(), size};
  }
  if (needs_flushes(flags)) {
    host_copy_ = Pages(size, Pages::Kind::kSmall);
    last_synchronized_ = Pages(size, Pages::Kind::kSmall);
  }

  std::atomic<VkDeviceSize>& usage = device.heap_usage[heap_of(flags)];
  if ((usage += size) > heap_size()) {
    usage -= size;
    throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  }
  address = device.addresses.reserve();
  if (opened && opened->handleType != 0) close(opened->fd);
}

void DeviceMemory::alias(VkDeviceSize offset, VkDeviceSize size, const DeviceMemory* source,
                         VkDeviceSize source_offset) const {
  if ((offset | (source ? source_offset : 0)) % kPageBytes != 0) throw invalid("a sparse binding is not aligned");
  if (source && !source->own_.data()) throw Error("a host pointer cannot be bound sparsely; use another driver");

  // A capture from another device may bind more than the resource takes here.
  const auto rest_of = [](const Pages& pages, VkDeviceSize from) {
    return pages.size() - std::min(from, pages.size());
  };
  size = align_up(std::min({size, rest_of(own_, offset), source ? rest_of(source->own_, source_offset) : size}),
                  kPageBytes);
  if (size == 0 || (source ? own_.alias(offset, size, source->own_, source_offset) : own_.renew(offset, size))) return;
  throw Error("sparse memory cannot be bound: {}; enable sparseBinding, or raise vm.max_map_count",
              system_message(errno));
}

void DeviceMemory::release(Device& device) const {
  device.heap_usage[heap_of(flags)] -= bytes_.size();
  for (const Pages* pages : {&own_, &host_copy_, &last_synchronized_}) pages->discard();
}

std::span<std::byte> DeviceMemory::range(VkDeviceSize offset, VkDeviceSize size) const {
  if (offset > bytes_.size() || size > bytes_.size() - offset) {
    throw invalid("{} bytes at offset {} are outside an allocation of {}", size, offset, bytes_.size());
  }
  return bytes_.subspan(offset, size);
}

// An atom that the host has not written must not be flushed, since the device may have written it. Comparing finds the
// host's writes, but for those of an equal value; so where it finds none at all, the host is taken at its word.
void DeviceMemory::flush(VkDeviceSize offset, VkDeviceSize size) const {
  if (!host_copy_.data() || offset > bytes_.size()) return;

  const VkDeviceSize end = offset + std::min(size, bytes_.size() - offset);
  const std::byte* host = host_copy_.data();
  std::byte* last = last_synchronized_.data();
  bool has_found_writes = false;
  for (VkDeviceSize first = offset; first < end; first += kNonCoherentAtom) {
    const size_t bytes = std::min<VkDeviceSize>(kNonCoherentAtom, end - first);
    if (std::memcmp(host + first, last + first, bytes) == 0) continue;

    std::memcpy(last + first, host + first, bytes);
    std::memcpy(&bytes_[first], last + first, bytes);
    has_found_writes = true;
  }
  if (!has_found_writes) std::memcpy(bytes_.data() + offset, host + offset, end - offset);
}

void DeviceMemory::invalidate(VkDeviceSize offset, VkDeviceSize size) const {
  if (!host_copy_.data() || offset > bytes_.size()) return;

  size = std::min(size, bytes_.size() - offset);
  std::memcpy(last_synchronized_.data() + offset, bytes_.data() + offset, size);
  std::memcpy(host_copy_.data() + offset, last_synchronized_.data() + offset, size);
}

void DeviceMemory::check_binding(VkDeviceSize offset, const DeviceProfile::Needs& needs) const {
  if (!DeviceProfile::current().is_strict || !type) return;
  if (offset % needs.alignment != 0) throw invalid("the offset {} is not a multiple of {}", offset, needs.alignment);
  if ((needs.memory_types >> *type & 1) == 0) throw invalid("the resource cannot be in memory of type {}", *type);
}

DeviceProfile::Needs sparse_needs(DeviceProfile::Needs needs) {
  needs.alignment = kSparseBlockBytes;
  return needs;
}

void state_requirements(VkDeviceSize size, const DeviceProfile::Needs& needs, VkMemoryRequirements2& requirements) {
  const bool is_in_blocks = DeviceProfile::current().is_strict || needs.alignment == kSparseBlockBytes;
  requirements.memoryRequirements = {is_in_blocks ? align_up(size, needs.alignment) : size, needs.alignment,
                                     needs.memory_types};
  if (auto* dedicated = find_output<VkMemoryDedicatedRequirements>(requirements.pNext)) {
    *dedicated = {dedicated->sType, dedicated->pNext, VK_FALSE, VK_FALSE};
  }
}

const Entries kMemoryEntries = {
    REPRISE_ENTRY(vkAllocateMemory, create_object<VkDeviceMemory, VkMemoryAllocateInfo>),
    REPRISE_ENTRY(vkFreeMemory, free_memory),
    REPRISE_ENTRY(vkMapMemory, map),
    REPRISE_NOTHING_TO_DO(vkUnmapMemory),
    REPRISE_ENTRY(vkFlushMappedMemoryRanges, for_each_range<&DeviceMemory::flush>),
    REPRISE_ENTRY(vkInvalidateMappedMemoryRanges, for_each_range<&DeviceMemory::invalidate>),
    REPRISE_ENTRY(vkGetDeviceMemoryCommitment, get_commitment),
    REPRISE_ENTRY(vkGetMemoryHostPointerPropertiesEXT, get_importable_types),
    REPRISE_ENTRY(vkGetMemoryFdKHR, export_memory),
    REPRISE_ENTRY(vkGetMemoryFdPropertiesKHR, get_descriptor_properties),
    REPRISE_NOTHING_TO_DO(vkGetDeviceMemoryOpaqueCaptureAddress),
};

}  // namespace reprise::executor
