// The stand-in's memory types, heaps and mappings. Each allocation is pages of its own that the real driver imports.
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

#include "tests/programs/stand_in/stand_in.h"

namespace reprise::stand_in {
namespace {

constexpr VkMemoryPropertyFlags kDevice = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags kHost = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
constexpr VkDeviceSize kMiB = 1 << 20;

constexpr VkPhysicalDeviceMemoryProperties kMemory{
    .memoryTypeCount = kTypeCount,
    .memoryTypes = {{kDevice, 0}, {kHost, 1}, {kHost | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1}, {kDevice | kHost, 2}},
    .memoryHeapCount = 3,
    .memoryHeaps = {{8192 * kMiB, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT},
                    {8192 * kMiB, 0},
                    {256 * kMiB, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
};

struct Allocation {
  AllocationFacts facts;
  VkDeviceSize size;
  void* pages = nullptr;  // null for what is shared with others
};

std::mutex mutex;
std::map<VkDeviceMemory, Allocation> allocations;
VkDeviceSize heap_use[VK_MAX_MEMORY_HEAPS];

VkDeviceSize& use_of(uint32_t type) {
  return heap_use[kMemory.memoryTypes[type].heapIndex];
}

size_t in_pages(VkDeviceSize size) {
  return (size + 4095) / 4096 * 4096;
}

// A range can belong to one userfaultfd only, so nobody else can enrol it. Where there is none, nobody can anyway.
void make_unwatchable(void* pages, size_t size) {
  static const int faults = [] {
    const auto descriptor = static_cast<int>(syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY));
    uffdio_api handshake{.api = UFFD_API};
    ioctl(descriptor, UFFDIO_API, &handshake);
    return descriptor;
  }();
  uffdio_register request{.range = {reinterpret_cast<uintptr_t>(pages), size}, .mode = UFFDIO_REGISTER_MODE_WP};
  ioctl(faults, UFFDIO_REGISTER, &request);
}

// As a GPU's, a mapping is of a file, and its pages are there from the start. Small ones have been used before.
void* make_pages(uint32_t type, size_t size) {
  constexpr int kAccess = PROT_READ | PROT_WRITE;
  if (type == kLocal) return mmap(nullptr, size, kAccess, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  const int file = memfd_create(kMappingName, MFD_CLOEXEC);
  void* pages = ftruncate(file, static_cast<off_t>(size)) == 0
                    ? mmap(nullptr, size, kAccess, MAP_SHARED | MAP_POPULATE, file, 0)
                    : MAP_FAILED;
  close(file);
  if (pages == MAP_FAILED) return pages;

  // A replay counts on the executor's memory being zeros.
  if (size <= kMiB && std::getenv("REPRISE_TEST_GPU_DRIVER") == nullptr) std::memset(pages, 0xcd, size);
  make_unwatchable(pages, size);
  return pages;
}

void get_memory(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* properties) {
  *properties = kMemory;
}

void get_memory2(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties2* properties) {
  properties->memoryProperties = kMemory;
  auto* budget = find_chained<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(
      properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  const std::lock_guard lock(mutex);
  for (uint32_t heap = 0; budget != nullptr && heap < VK_MAX_MEMORY_HEAPS; ++heap) {
    budget->heapBudget[heap] = kMemory.memoryHeaps[heap].size;
    budget->heapUsage[heap] = heap_use[heap];
  }
}

VkResult get_pointer_types(VkDevice, VkExternalMemoryHandleTypeFlagBits, const void*,
                           VkMemoryHostPointerPropertiesEXT* properties) {
  properties->memoryTypeBits = 1U << kUncached | 1U << kCached;
  return VK_SUCCESS;
}

bool is_shared_by_descriptor(const VkMemoryAllocateInfo& info) {
  const auto* exported =
      find_chained<VkExportMemoryAllocateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  return (exported != nullptr && exported->handleTypes != 0) ||
         find_chained<VkImportMemoryFdInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR) != nullptr;
}

VkResult allocate(VkDevice device, const VkMemoryAllocateInfo* request, const VkAllocationCallbacks* callbacks,
                  VkDeviceMemory* memory) {
  const uint32_t type = request->memoryTypeIndex;
  const bool is_host_pointer = find_chained<VkImportMemoryHostPointerInfoEXT>(
                                   request->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT) != nullptr;
  demand(type < kTypeCount, "a memory type exists");
  demand(!is_host_pointer || import_mode() != Import::kAbsent, "a host pointer comes with its extension");
  demand(!is_host_pointer || type == kUncached || type == kCached, "a host pointer is of a type that takes one");
  if (is_host_pointer && import_mode() == Import::kFailing) return VK_ERROR_INVALID_EXTERNAL_HANDLE;

  const std::lock_guard lock(mutex);
  Allocation allocation{{type, is_host_pointer}, request->allocationSize};
  if (use_of(type) + allocation.size > kMemory.memoryHeaps[kMemory.memoryTypes[type].heapIndex].size)
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;

  // The first type of lavapipe and of the executor is mappable and coherent.
  VkMemoryAllocateInfo info = *request;
  info.memoryTypeIndex = 0;
  VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, info.pNext,
                                          VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT};
  if (!is_host_pointer && !is_shared_by_descriptor(info)) {
    import.pHostPointer = allocation.pages = make_pages(type, in_pages(allocation.size));
    if (allocation.pages == MAP_FAILED) return VK_ERROR_OUT_OF_HOST_MEMORY;
    info.pNext = &import;
  }

  const VkResult result = next_of<allocate>(device, &info, callbacks, memory);
  if (result != VK_SUCCESS) {
    if (allocation.pages != nullptr) munmap(allocation.pages, in_pages(allocation.size));
    return result;
  }
  use_of(type) += allocation.size;
  allocations[*memory] = allocation;
  return VK_SUCCESS;
}

void free_memory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  const std::lock_guard lock(mutex);
  next_of<free_memory>(device, memory, callbacks);

  const auto freed = allocations.extract(memory);
  if (freed.empty()) return;
  use_of(freed.mapped().facts.type) -= freed.mapped().size;
  if (freed.mapped().pages != nullptr) munmap(freed.mapped().pages, in_pages(freed.mapped().size));
}

VkResult map(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags flags,
             void** data) {
  demand(facts_of(memory).type != kLocal, "only host-visible memory is mapped");
  return next_of<map>(device, memory, offset, size, flags, data);
}

}  // namespace

AllocationFacts facts_of(VkDeviceMemory memory) {
  const std::lock_guard lock(mutex);
  const auto found = allocations.find(memory);
  demand(found != allocations.end(), "memory has been allocated");
  return found->second.facts;
}

std::vector<Hook> memory_hooks() {
  return {
      REPRISE_HOOK(vkGetPhysicalDeviceMemoryProperties, get_memory),
      REPRISE_HOOK(vkGetPhysicalDeviceMemoryProperties2, get_memory2),
      REPRISE_HOOK(vkGetMemoryHostPointerPropertiesEXT, get_pointer_types),
      REPRISE_HOOK(vkAllocateMemory, allocate),
      REPRISE_HOOK(vkFreeMemory, free_memory),
      REPRISE_HOOK(vkMapMemory, map),
  };
}

}  // namespace reprise::stand_in
