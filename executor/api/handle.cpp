#include "executor/api/handle.h"

#include <vulkan/vk_icd.h>

namespace reprise::executor {

Allocator Allocator::or_given(const VkAllocationCallbacks* given) const {
  Allocator chosen = *this;
  if (given) chosen.callbacks_ = *given;
  return chosen;
}

void* Allocator::allocate(size_t bytes, VkSystemAllocationScope scope) const {
  if (!callbacks_.pfnAllocation) return operator new(bytes);

  void* memory = callbacks_.pfnAllocation(callbacks_.pUserData, bytes, alignof(std::max_align_t), scope);
  if (!memory) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const {
  if (!callbacks_.pfnAllocation) return operator delete(memory);
  callbacks_.pfnFree(callbacks_.pUserData, memory);
}

HandleRecord* HandleRecord::make(const Allocator& allocator, VkSystemAllocationScope scope, Ref<void> object) {
  return new (allocator.allocate(sizeof(HandleRecord), scope))
      HandleRecord{ICD_LOADER_MAGIC, std::move(object), allocator};
}

void HandleRecord::destroy(HandleRecord* record, const VkAllocationCallbacks* given) {
  const Allocator allocator = record->allocator.or_given(given);
  record->~HandleRecord();
  allocator.free(record);
}

void fail_on_null() {
  throw invalid("a handle or a pointer that is required is null");
}

}  // namespace reprise::executor
