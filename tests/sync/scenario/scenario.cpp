#include "tests/sync/scenario/scenario.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <random>

#include "tests/programs/kit/resources.h"

namespace reprise::sync {
namespace {

using kit::check;
using kit::require;

constexpr std::array<uint32_t, kFamilyCount> kFamilies{kGraphicsFamily, kComputeFamily, kTransferFamily};
constexpr std::array<float, 4> kPriorities{};

void ask_for_queues_and_features(VkDeviceCreateInfo& info) {
  static std::array<VkDeviceQueueCreateInfo, kFamilyCount> queues;
  for (const uint32_t family : kFamilies) {
    queues[family] = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, kPriorities.size(), kPriorities.data()};
  }

  static VkPhysicalDeviceVulkan11Features features11{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
      .multiview = VK_TRUE,
  };
  static VkPhysicalDeviceVulkan13Features features13{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
      .pNext = &features11,
      .synchronization2 = VK_TRUE,
      .dynamicRendering = VK_TRUE,
  };
  static const VkPhysicalDeviceVulkan12Features features12{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
      .pNext = &features13,
      .drawIndirectCount = VK_TRUE,
      .descriptorBindingUpdateUnusedWhilePending = VK_TRUE,
      .descriptorBindingPartiallyBound = VK_TRUE,
      .timelineSemaphore = VK_TRUE,
      .bufferDeviceAddress = VK_TRUE,
  };

  info.pNext = &features12;
  info.queueCreateInfoCount = queues.size();
  info.pQueueCreateInfos = queues.data();
}

kit::GpuOptions gpu_options(Output output) {
  kit::GpuOptions options{
      .instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME},
      .extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME},
      .features = {.fragmentStoresAndAtomics = VK_TRUE, .shaderSampledImageArrayDynamicIndexing = VK_TRUE},
      .edit = ask_for_queues_and_features,
  };
  if (output == Output::kSwapchain) {
    options.instance_extensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
    options.instance_extensions.push_back(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    options.extensions.push_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  }
  return options;
}

Heap heap_of(const VkMemoryType& type) {
  if ((type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) == 0) return Heap::kDevice;
  return (type.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0 ? Heap::kCoherent : Heap::kNonCoherent;
}

VkImageAspectFlags aspects_of(VkFormat format) {
  if (format == kDepthStencilFormat) return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  return format == kDepthFormat ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
}

template <typename CreateInfo>
CreateInfo shared_if(bool is_concurrent, CreateInfo info) {
  if (is_concurrent) {
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = kFamilies.size();
    info.pQueueFamilyIndices = kFamilies.data();
  }
  return info;
}

VkImageCreateInfo image_info(const ImageOptions& options) {
  const VkImageUsageFlags attachment_use =
      options.format == kColorFormat ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT
                                     : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  const VkImageCreateInfo info{
      .flags = options.slices > 1 ? VkImageCreateFlags{VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT} : 0,
      .imageType = options.slices > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
      .format = options.format,
      .extent = {kImageSide, kImageSide, options.slices},
      .mipLevels = options.mips,
      .arrayLayers = options.layers,
      .samples = options.samples,
      .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
               attachment_use,
  };
  return shared_if(options.is_concurrent, info);
}

VkMappedMemoryRange mapped_range(const Buffer& buffer) {
  return {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, buffer.memory, buffer.offset, buffer.size};
}

}  // namespace

Scenario::Scenario(Output output) : gpu_(gpu_options(output)) {}

Scenario::~Scenario() {
  check(vkDeviceWaitIdle(gpu_));
  for (VkDeviceMemory memory : to_read_back_) {
    if (std::ranges::count(owned_, static_cast<const void*>(memory), &Object::handle) != 0) map(memory);
  }
  for (; !owned_.empty(); owned_.pop_back()) owned_.back().destroy();
}

Queue Scenario::queue(Family family, uint32_t index) const {
  Queue queue{.family = family};
  vkGetDeviceQueue(gpu_, family, index, &queue.handle);
  return queue;
}

VkDeviceMemory Scenario::allocate(const std::string& name, const VkMemoryRequirements& needs,
                                  const BufferOptions& options) {
  VkPhysicalDeviceMemoryProperties properties{};
  vkGetPhysicalDeviceMemoryProperties(gpu_.physical_device(), &properties);

  uint32_t type = 0;
  while (heap_of(properties.memoryTypes[type]) != options.heap || (needs.memoryTypeBits & (1U << type)) == 0) {
    require(++type < properties.memoryTypeCount, "the executor's memory types");
  }

  const VkMemoryAllocateFlagsInfo addressable{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                              VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, options.has_address ? &addressable : nullptr,
                                  needs.size, type};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  check(vkAllocateMemory(gpu_, &info, nullptr, &memory));
  this->name(VK_OBJECT_TYPE_DEVICE_MEMORY, memory, name + " memory");
  return own(memory, vkFreeMemory);
}

void* Scenario::map(VkDeviceMemory memory) const {
  void* bytes = nullptr;
  check(vkMapMemory(gpu_, memory, 0, VK_WHOLE_SIZE, 0, &bytes));
  return bytes;
}

// Small numbers, since any buffer may serve as indices or as indirect arguments.
void Scenario::give_contents(const Buffer& buffer) {
  std::minstd_rand dice(to_read_back_.size() + 1);
  std::generate_n(static_cast<uint32_t*>(map(buffer.memory)), kBufferSize / sizeof(uint32_t),
                  [&] { return 1 + dice() % 3; });
  vkUnmapMemory(gpu_, buffer.memory);
  to_read_back_.push_back(buffer.memory);
}

Buffer Scenario::buffer(const std::string& name, const BufferOptions& options) {
  VkBufferCreateInfo info{.size = kBufferSize, .usage = kit::kEveryBufferUse};
  if (options.has_address) info.usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  Buffer buffer{create(shared_if(options.is_concurrent, info))};
  this->name(VK_OBJECT_TYPE_BUFFER, buffer.handle, name);

  VkMemoryRequirements needs{};
  vkGetBufferMemoryRequirements(gpu_, buffer.handle, &needs);
  const bool needs_contents = has_contents_ && !options.alias && options.heap == Heap::kDevice;
  BufferOptions placed = options;
  if (needs_contents) placed.heap = Heap::kCoherent;
  buffer.memory = options.alias ? options.alias.memory : allocate(name, needs, placed);
  check(vkBindBufferMemory(gpu_, buffer.handle, buffer.memory, 0));

  if (options.heap != Heap::kDevice) buffer.mapped = static_cast<decltype(buffer.mapped)>(map(buffer.memory));
  if (needs_contents) give_contents(buffer);
  return buffer;
}

Image Scenario::image(const std::string& name, VkImageLayout layout, const ImageOptions& options) {
  Image image{
      .handle = create(image_info(options)),
      .format = options.format,
      .samples = options.samples,
      .range = {aspects_of(options.format), 0, options.mips, 0, options.layers},
  };
  this->name(VK_OBJECT_TYPE_IMAGE, image.handle, name);

  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(gpu_, image.handle, &needs);
  image.memory = options.alias ? options.alias.memory : allocate(name, needs, {});
  check(vkBindImageMemory(gpu_, image.handle, image.memory, 0));

  if (layout != kUndefined) {
    VkFence done = fence("prepared");
    Commands commands = record();
    if (has_contents_) {
      commands.barrier(transition(image, kGeneral, kNothing, kClearWrite));
      commands.clear(image.in(kGeneral), static_cast<uint8_t>(1 + owned_.size() % 3));
      commands.barrier(transition(image.in(kGeneral), layout, kClearWrite, kEverything));
    } else {
      commands.barrier(transition(image, layout, kNothing, kNothing));
    }
    commands.submit({.fence = done});
    wait(done);
  }
  return image.in(layout);
}

VkImageView Scenario::view(const Image& image) {
  return create(VkImageViewCreateInfo{
      .image = image.handle,
      .viewType = image.range.layerCount > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D,
      .format = image.format,
      .subresourceRange = image.range,
  });
}

VkSemaphore Scenario::semaphore(const std::string& name) {
  VkSemaphore semaphore = create(VkSemaphoreCreateInfo{});
  this->name(VK_OBJECT_TYPE_SEMAPHORE, semaphore, name);
  return semaphore;
}

VkSemaphore Scenario::timeline(const std::string& name) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  VkSemaphore semaphore = create(VkSemaphoreCreateInfo{.pNext = &type});
  this->name(VK_OBJECT_TYPE_SEMAPHORE, semaphore, name);
  return semaphore;
}

VkFence Scenario::fence(const std::string& name) {
  VkFence fence = create(VkFenceCreateInfo{});
  this->name(VK_OBJECT_TYPE_FENCE, fence, name);
  return fence;
}

VkEvent Scenario::event() {
  return create(VkEventCreateInfo{});
}

Bindings& Scenario::bindings() {
  if (!bindings_) bindings_.emplace(*this);
  return *bindings_;
}

void Scenario::write(const Buffer& buffer) {
  std::memset(buffer.mapped + buffer.offset, ++last_written_, buffer.size);
}

void Scenario::flush(const Buffer& buffer) const {
  const VkMappedMemoryRange range = mapped_range(buffer);
  check(vkFlushMappedMemoryRanges(gpu_, 1, &range));
}

void Scenario::invalidate(const Buffer& buffer) const {
  const VkMappedMemoryRange range = mapped_range(buffer);
  check(vkInvalidateMappedMemoryRanges(gpu_, 1, &range));
}

void Scenario::wait(VkFence fence) const {
  check(vkWaitForFences(gpu_, 1, &fence, VK_TRUE, UINT64_MAX));
}

void Scenario::wait(VkSemaphore timeline, uint64_t value) const {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  check(vkWaitSemaphores(gpu_, &info, UINT64_MAX));
}

void Scenario::signal(VkSemaphore timeline, uint64_t value) const {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
  check(vkSignalSemaphore(gpu_, &info));
}

void Scenario::give_up_on(VkFence fence) const {
  constexpr uint64_t kMillisecond = 1'000'000;
  kit::require_result(vkWaitForFences(gpu_, 1, &fence, VK_TRUE, kMillisecond), VK_TIMEOUT);
  std::_Exit(0);
}

void Scenario::name(VkObjectType type, const void* handle, const std::string& name) const {
  const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                           reinterpret_cast<uint64_t>(handle), name.c_str()};
  check(REPRISE_FIND(gpu_, vkSetDebugUtilsObjectNameEXT)(gpu_, &info));
}

std::vector<Scenario::Object>::iterator Scenario::find(const void* handle) {
  const auto found = std::ranges::find(owned_, handle, &Object::handle);
  require(found != owned_.end(), "an object of this scenario");
  return found;
}

void Scenario::destroy(const void* handle) {
  find(handle)->destroy();
  leak(handle);
}

void Scenario::leak(const void* handle) {
  owned_.erase(find(handle));
}

}  // namespace reprise::sync
