// Ownership of a device's objects, and the table of how each kind is created and destroyed.
#pragma once

#include <vulkan/vulkan.h>

#include <utility>

namespace reprise::kit {

// Destroys one child of a device. The owner sees to it that no queue still uses the object by then.
template <typename Handle>
class Owned {
 public:
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  Owned() = default;
  Owned(VkDevice device, Handle handle, Destroy destroy) : device_(device), handle_(handle), destroy_(destroy) {}
  Owned(Owned&& other) noexcept { *this = std::move(other); }
  ~Owned() { reset(); }

  Owned& operator=(Owned&& other) noexcept {
    reset();
    device_ = other.device_;
    handle_ = std::exchange(other.handle_, VK_NULL_HANDLE);
    destroy_ = other.destroy_;
    return *this;
  }

  Handle get() const { return handle_; }
  operator Handle() const { return handle_; }

  // For parameters that take an array of one.
  const Handle* address() const { return &handle_; }

  void reset() {
    if (handle_ != VK_NULL_HANDLE) destroy_(device_, std::exchange(handle_, VK_NULL_HANDLE), nullptr);
  }

 private:
  VkDevice device_ = VK_NULL_HANDLE;
  Handle handle_ = VK_NULL_HANDLE;
  Destroy destroy_ = nullptr;
};

template <typename CreateInfo>
struct ObjectKind;

#define REPRISE_OBJECT_KIND(Name, NAME)                                              \
  template <>                                                                        \
  struct ObjectKind<Vk##Name##CreateInfo> {                                          \
    using Handle = Vk##Name;                                                         \
    static constexpr VkStructureType kType = VK_STRUCTURE_TYPE_##NAME##_CREATE_INFO; \
    static constexpr auto kCreate = vkCreate##Name;                                  \
    static constexpr auto kDestroy = vkDestroy##Name;                                \
  }

REPRISE_OBJECT_KIND(Buffer, BUFFER);
REPRISE_OBJECT_KIND(BufferView, BUFFER_VIEW);
REPRISE_OBJECT_KIND(CommandPool, COMMAND_POOL);
REPRISE_OBJECT_KIND(DescriptorPool, DESCRIPTOR_POOL);
REPRISE_OBJECT_KIND(DescriptorSetLayout, DESCRIPTOR_SET_LAYOUT);
REPRISE_OBJECT_KIND(DescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE);
REPRISE_OBJECT_KIND(Event, EVENT);
REPRISE_OBJECT_KIND(Fence, FENCE);
REPRISE_OBJECT_KIND(Framebuffer, FRAMEBUFFER);
REPRISE_OBJECT_KIND(Image, IMAGE);
REPRISE_OBJECT_KIND(ImageView, IMAGE_VIEW);
REPRISE_OBJECT_KIND(PipelineCache, PIPELINE_CACHE);
REPRISE_OBJECT_KIND(PipelineLayout, PIPELINE_LAYOUT);
REPRISE_OBJECT_KIND(PrivateDataSlot, PRIVATE_DATA_SLOT);
REPRISE_OBJECT_KIND(QueryPool, QUERY_POOL);
REPRISE_OBJECT_KIND(RenderPass, RENDER_PASS);
REPRISE_OBJECT_KIND(Sampler, SAMPLER);
REPRISE_OBJECT_KIND(Semaphore, SEMAPHORE);
REPRISE_OBJECT_KIND(ShaderModule, SHADER_MODULE);

#undef REPRISE_OBJECT_KIND

}  // namespace reprise::kit
