// Looking through pNext chains.
#pragma once

#include "format/records.h"

namespace reprise::format {

template <class T>
const T* find_in_chain(const void* chain) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link; link = link->pNext) {
    if (link->sType == kStructureType<T>) return reinterpret_cast<const T*>(link);
  }
  return nullptr;
}

// The remaining functions write to the chain, so it must be ours: one that was decoded, never a program's.

// Lifts the const that the API puts on inputs.
template <class T>
T* editable(const T* decoded) {
  return const_cast<T*>(decoded);
}

// Unlinks each structure for which `unwanted(VkBaseOutStructure&)` holds.
template <class Owner, class Predicate>
void remove_from_chain_if(Owner& owner, Predicate unwanted) {
  auto* previous = reinterpret_cast<VkBaseOutStructure*>(&owner);
  while (VkBaseOutStructure* link = previous->pNext) {
    if (unwanted(*link)) {
      previous->pNext = link->pNext;
    } else {
      previous = link;
    }
  }
}

template <class... Unwanted, class Owner>
void remove_from_chain(Owner& owner) {
  remove_from_chain_if(
      owner, [](const VkBaseOutStructure& link) { return ((link.sType == kStructureType<Unwanted>) || ...); });
}

template <class Owner, class T>
void add_to_chain(Owner& owner, T& link) {
  link.sType = kStructureType<T>;
  link.pNext = const_cast<void*>(owner.pNext);
  owner.pNext = &link;
}

}  // namespace reprise::format
