// What the stand-in's buffers and images require, and the check of that as they are bound.
#include <algorithm>
#include <map>
#include <mutex>
#include <span>

#include "tests/programs/stand_in/stand_in.h"

namespace reprise::stand_in {
namespace {

struct Rules {
  void apply(VkMemoryRequirements& needs) const {
    needs.memoryTypeBits = types;
    needs.alignment = std::max(needs.alignment, alignment);
  }

  uint32_t types = (1U << kTypeCount) - 1;
  VkDeviceSize alignment = 1;
  bool takes_host_pointers = false;
};

std::mutex mutex;
std::map<const void*, Rules> resources;

template <class External>
Rules common_rules(const void* chain, VkStructureType type) {
  const auto* external = find_chained<External>(chain, type);
  Rules rules;
  rules.takes_host_pointers =
      external != nullptr && (external->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT) != 0;
  if (rules.takes_host_pointers && import_mode() == Import::kCostly) rules.types &= ~(1U << kOwnMappable);
  return rules;
}

Rules rules_for(const VkBufferCreateInfo& info) {
  Rules rules =
      common_rules<VkExternalMemoryBufferCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
  // As on NVK.
  if ((info.flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) != 0) rules.alignment = 4096;
  return rules;
}

Rules rules_for(const VkImageCreateInfo& info) {
  Rules rules =
      common_rules<VkExternalMemoryImageCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
  if (info.tiling == VK_IMAGE_TILING_OPTIMAL) rules.types &= 1U << kLocal | 1U << kOwnMappable;
  return rules;
}

Rules rules_of(const void* resource) {
  const std::lock_guard lock(mutex);
  return resources[resource];
}

template <class Info, class Handle>
VkResult create(VkDevice device, const Info* info, const VkAllocationCallbacks* callbacks, Handle* handle) {
  const VkResult result = next_of<create<Info, Handle>>(device, info, callbacks, handle);
  const std::lock_guard lock(mutex);
  if (result == VK_SUCCESS) resources[*handle] = rules_for(*info);
  return result;
}

template <class Handle>
void destroy(VkDevice device, Handle handle, const VkAllocationCallbacks* callbacks) {
  const std::lock_guard lock(mutex);
  resources.erase(handle);
  next_of<destroy<Handle>>(device, handle, callbacks);
}

template <class Handle>
void get_needs(VkDevice device, Handle handle, VkMemoryRequirements* needs) {
  next_of<get_needs<Handle>>(device, handle, needs);
  rules_of(handle).apply(*needs);
}

template <class Info>
const void* resource_in(const Info& info) {
  if constexpr (requires { info.buffer; }) {
    return info.buffer;
  } else {
    return info.image;
  }
}

template <class Info>
void get_needs2(VkDevice device, const Info* info, VkMemoryRequirements2* needs) {
  next_of<get_needs2<Info>>(device, info, needs);
  rules_of(resource_in(*info)).apply(needs->memoryRequirements);
}

template <class Info>
void predict(VkDevice device, const Info* info, VkMemoryRequirements2* needs) {
  next_of<predict<Info>>(device, info, needs);
  rules_for(*info->pCreateInfo).apply(needs->memoryRequirements);
}

void check_binding(const void* resource, VkDeviceMemory memory, VkDeviceSize offset) {
  if (memory == VK_NULL_HANDLE) return;

  const Rules rules = rules_of(resource);
  const AllocationFacts facts = facts_of(memory);
  demand((rules.types >> facts.type & 1U) != 0, "a resource is bound to one of its memory types");
  demand(offset % rules.alignment == 0, "a resource is bound at a multiple of its alignment");
  demand(rules.takes_host_pointers || !facts.is_host_pointer, "only an external resource is bound to a host pointer");
}

template <class Handle>
VkResult bind(VkDevice device, Handle handle, VkDeviceMemory memory, VkDeviceSize offset) {
  check_binding(handle, memory, offset);
  return next_of<bind<Handle>>(device, handle, memory, offset);
}

template <class Info>
VkResult bind2(VkDevice device, uint32_t count, const Info* infos) {
  for (const Info& info : std::span(infos, count)) check_binding(resource_in(info), info.memory, info.memoryOffset);
  return next_of<bind2<Info>>(device, count, infos);
}

constexpr auto kCreateBuffer = create<VkBufferCreateInfo, VkBuffer>;
constexpr auto kCreateImage = create<VkImageCreateInfo, VkImage>;

}  // namespace

std::vector<Hook> resource_hooks() {
  return {
      REPRISE_HOOK(vkCreateBuffer, kCreateBuffer),
      REPRISE_HOOK(vkCreateImage, kCreateImage),
      REPRISE_HOOK(vkDestroyBuffer, destroy<VkBuffer>),
      REPRISE_HOOK(vkDestroyImage, destroy<VkImage>),
      REPRISE_HOOK(vkGetBufferMemoryRequirements, get_needs<VkBuffer>),
      REPRISE_HOOK(vkGetImageMemoryRequirements, get_needs<VkImage>),
      REPRISE_HOOK(vkGetBufferMemoryRequirements2, get_needs2<VkBufferMemoryRequirementsInfo2>),
      REPRISE_HOOK(vkGetImageMemoryRequirements2, get_needs2<VkImageMemoryRequirementsInfo2>),
      REPRISE_HOOK(vkGetDeviceBufferMemoryRequirements, predict<VkDeviceBufferMemoryRequirements>),
      REPRISE_HOOK(vkGetDeviceImageMemoryRequirements, predict<VkDeviceImageMemoryRequirements>),
      REPRISE_HOOK(vkBindBufferMemory, bind<VkBuffer>),
      REPRISE_HOOK(vkBindImageMemory, bind<VkImage>),
      REPRISE_HOOK(vkBindBufferMemory2, bind2<VkBindBufferMemoryInfo>),
      REPRISE_HOOK(vkBindImageMemory2, bind2<VkBindImageMemoryInfo>),
  };
}

}  // namespace reprise::stand_in
