// A handle points to a small record, in memory from the program's allocation callbacks, that shares ownership of the
// object. Views, descriptor sets and command buffers share it too, so destroying something early leaves nothing
// dangling.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "executor/failure.h"

namespace reprise::executor {

template <class T>
using Ref = std::shared_ptr<T>;

template <class Handle>
struct ObjectOf;

#define REPRISE_OBJECT(handle, name) \
  struct name;                       \
  template <>                        \
  struct ObjectOf<handle> {          \
    using Type = name;               \
  }
REPRISE_OBJECT(VkInstance, Instance);
REPRISE_OBJECT(VkPhysicalDevice, PhysicalDevice);
REPRISE_OBJECT(VkDevice, Device);
REPRISE_OBJECT(VkQueue, Queue);
REPRISE_OBJECT(VkDeviceMemory, DeviceMemory);
REPRISE_OBJECT(VkBuffer, Buffer);
REPRISE_OBJECT(VkBufferView, BufferView);
REPRISE_OBJECT(VkImage, Image);
REPRISE_OBJECT(VkImageView, ImageView);
REPRISE_OBJECT(VkSampler, Sampler);
REPRISE_OBJECT(VkDescriptorSetLayout, SetLayout);
REPRISE_OBJECT(VkDescriptorPool, DescriptorPool);
REPRISE_OBJECT(VkDescriptorSet, DescriptorSet);
REPRISE_OBJECT(VkDescriptorUpdateTemplate, UpdateTemplate);
REPRISE_OBJECT(VkPipelineLayout, PipelineLayout);
REPRISE_OBJECT(VkShaderModule, ShaderModule);
REPRISE_OBJECT(VkPipelineCache, PipelineCache);
REPRISE_OBJECT(VkPipeline, Pipeline);
REPRISE_OBJECT(VkRenderPass, RenderPass);
REPRISE_OBJECT(VkFramebuffer, Framebuffer);
REPRISE_OBJECT(VkCommandPool, CommandPool);
REPRISE_OBJECT(VkCommandBuffer, CommandBuffer);
REPRISE_OBJECT(VkFence, Fence);
REPRISE_OBJECT(VkSemaphore, Semaphore);
REPRISE_OBJECT(VkEvent, Event);
REPRISE_OBJECT(VkQueryPool, QueryPool);
REPRISE_OBJECT(VkPrivateDataSlot, PrivateDataSlot);
REPRISE_OBJECT(VkSurfaceKHR, WindowSurface);
REPRISE_OBJECT(VkSwapchainKHR, Swapchain);
#undef REPRISE_OBJECT

template <class Handle>
using Object = typename ObjectOf<Handle>::Type;

// The callbacks that an object was made with, or else its parent's.
class Allocator {
 public:
  Allocator() = default;
  Allocator or_given(const VkAllocationCallbacks* given) const;

  // Throws std::bad_alloc.
  void* allocate(size_t bytes, VkSystemAllocationScope scope) const;
  void free(void* memory) const;

 private:
  VkAllocationCallbacks callbacks_{};
};

struct HandleRecord {
  static HandleRecord* make(const Allocator& allocator, VkSystemAllocationScope scope, Ref<void> object);
  static void destroy(HandleRecord* record, const VkAllocationCallbacks* given);

  uintptr_t loader_data;  // the loader keeps its dispatch table here
  Ref<void> object;
  Allocator allocator;
  std::vector<std::pair<uint64_t, uint64_t>> private_data;  // by slot
};

[[noreturn]] void fail_on_null();

template <class Handle>
Handle make_handle(const Allocator& allocator, Ref<Object<Handle>> object,
                   VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT) {
  return reinterpret_cast<Handle>(HandleRecord::make(allocator, scope, std::move(object)));
}

template <class Handle>
void destroy_handle(Handle handle, const VkAllocationCallbacks* given = nullptr) {
  if (handle) HandleRecord::destroy(reinterpret_cast<HandleRecord*>(handle), given);
}

// Null for VK_NULL_HANDLE.
template <class Handle>
Object<Handle>* find(Handle handle) {
  return handle ? static_cast<Object<Handle>*>(reinterpret_cast<HandleRecord*>(handle)->object.get()) : nullptr;
}

// These two throw Error for VK_NULL_HANDLE.
template <class Handle>
Object<Handle>& get(Handle handle) {
  if (!handle) fail_on_null();
  return *find(handle);
}

template <class Handle>
Ref<Object<Handle>> share(Handle handle) {
  if (!handle) fail_on_null();
  return std::static_pointer_cast<Object<Handle>>(reinterpret_cast<HandleRecord*>(handle)->object);
}

// For a handle that its parent destroys.
struct DestroyHandle {
  void operator()(void* handle) const { destroy_handle(handle); }
};
template <class Handle>
using OwnedHandle = std::unique_ptr<std::remove_pointer_t<Handle>, DestroyHandle>;

}  // namespace reprise::executor
