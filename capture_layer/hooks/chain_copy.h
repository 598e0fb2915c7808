#pragma once

#include <vulkan/vk_layer.h>

#include "format/api/tables.h"
#include "format/codec/arena.h"

namespace reprise::layer {

// The loader's link of one kind in the chain of vkCreateInstance or vkCreateDevice. Layers are meant to write to it.
template <class LoaderInfo>
LoaderInfo* find_loader_link(const void* chain, VkStructureType type, VkLayerFunction function) {
  for (const auto* link = static_cast<const LoaderInfo*>(chain); link;
       link = static_cast<const LoaderInfo*>(link->pNext)) {
    if (link->sType == type && link->function == function) return const_cast<LoaderInfo*>(link);
  }
  return nullptr;
}

// A program's chain may be in read-only memory. This copies it up to its T, and returns that copy to edit. It returns
// null if there is none, or if a structure of unknown size comes first.
template <class T>
T* copy_chain_up_to(const void*& chain, format::Arena& arena) {
  VkBaseOutStructure head{.pNext = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain))};
  for (VkBaseOutStructure* last = &head; last->pNext; last = last->pNext) {
    const VkStructureType type = last->pNext->sType;
    const format::Struct* known = format::find_chained(type);
    if (!known && type != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO) return nullptr;

    const size_t size = known ? known->size : sizeof(VkLayerDeviceCreateInfo);
    last->pNext = static_cast<VkBaseOutStructure*>(std::memcpy(arena.allocate(size), last->pNext, size));
    if (type == format::kStructureType<T>) {
      chain = head.pNext;
      return reinterpret_cast<T*>(last->pNext);
    }
  }
  return nullptr;
}

}  // namespace reprise::layer
