#include "viewer/gpu/device.h"

#include <cstdlib>

#include "format/api/tables.h"
#include "format/error.h"
#include "replayer/driver.h"

namespace reprise::viewer {

void check(VkResult result, const char* what) {
  if (result < 0) throw Error("the viewer cannot {}: {}; check the Vulkan driver", what, format::name_of(result));
}

ExecutorChoice::ExecutorChoice() {
  for (const char* name : replayer::kDriverVariables) {
    if (const char* value = std::getenv(name)) {
      cleanup_.add([name, before = std::string(value)] { setenv(name, before.c_str(), 1); });
    } else {
      cleanup_.add([name] { unsetenv(name); });
    }
  }
  replayer::select_driver(replayer::kExecutor);
}

Device::Device(std::span<const char* const> instance_extensions, const MakeSurface& make_surface) {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .pApplicationName = "reprise view",
                                      .apiVersion = VK_API_VERSION_1_0};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledExtensionCount = static_cast<uint32_t>(instance_extensions.size()),
                                  .ppEnabledExtensionNames = instance_extensions.data()};
  check(vkCreateInstance(&info, nullptr, &instance_), "start Vulkan");
  cleanup_.add([this] { vkDestroyInstance(instance_, nullptr); });

  if (make_surface) {
    surface_ = make_surface(instance_);
    cleanup_.add([this] { vkDestroySurfaceKHR(instance_, surface_, nullptr); });
  }
  choose_queue();
  open();
}

void Device::choose_queue() {
  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance_, &count, nullptr), "list devices");
  std::vector<VkPhysicalDevice> devices(count);
  check(vkEnumeratePhysicalDevices(instance_, &count, devices.data()), "list devices");

  // The loader lists the best device first.
  for (VkPhysicalDevice device : devices) {
    vkGetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families.data());

    for (uint32_t family = 0; family < count; ++family) {
      VkBool32 can_present = VK_TRUE;
      if (surface_) vkGetPhysicalDeviceSurfaceSupportKHR(device, family, surface_, &can_present);
      if (!can_present || (families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT) == 0) continue;
      physical_ = device;
      family_ = family;
      return;
    }
  }
  throw Error("no Vulkan device can draw on this display; use --screenshot");
}

void Device::open() {
  const float priority = 1;
  const char* const swapchain = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = family_,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = surface_ ? 1U : 0U,
                                .ppEnabledExtensionNames = &swapchain};
  check(vkCreateDevice(physical_, &info, nullptr, &device_), "open a device");
  cleanup_.add([this] { vkDestroyDevice(device_, nullptr); });
  vkGetDeviceQueue(device_, family_, 0, &queue_);

  const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = family_};
  check(vkCreateCommandPool(device_, &pool, nullptr, &pool_), "make a command pool");
  cleanup_.add(device_, pool_, vkDestroyCommandPool);
  const VkCommandBufferAllocateInfo commands{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device_, &commands, &commands_), "make a command buffer");

  const VkFenceCreateInfo fence{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  check(vkCreateFence(device_, &fence, nullptr, &fence_), "make a fence");
  cleanup_.add(device_, fence_, vkDestroyFence);
}

VkDeviceMemory Device::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties) const {
  VkPhysicalDeviceMemoryProperties types;
  vkGetPhysicalDeviceMemoryProperties(physical_, &types);

  // Vulkan promises a device-local type for each image, and a coherent one for each buffer.
  uint32_t type = 0;
  while ((requirements.memoryTypeBits >> type & 1) == 0 || (~types.memoryTypes[type].propertyFlags & properties) != 0)
    ++type;

  const VkMemoryAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = requirements.size, .memoryTypeIndex = type};
  VkDeviceMemory memory{};
  check(vkAllocateMemory(device_, &info, nullptr, &memory), "allocate memory");
  return memory;
}

void Device::run(const std::function<void(VkCommandBuffer)>& record, VkSemaphore wait, VkSemaphore signal) const {
  check(vkResetCommandPool(device_, pool_, 0), "record commands");
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                       .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(vkBeginCommandBuffer(commands_, &begin), "record commands");
  record(commands_);
  check(vkEndCommandBuffer(commands_), "record commands");

  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
  const VkSubmitInfo submit{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .waitSemaphoreCount = wait ? 1U : 0U,
                            .pWaitSemaphores = &wait,
                            .pWaitDstStageMask = &stage,
                            .commandBufferCount = 1,
                            .pCommandBuffers = &commands_,
                            .signalSemaphoreCount = signal ? 1U : 0U,
                            .pSignalSemaphores = &signal};
  check(vkQueueSubmit(queue_, 1, &submit, fence_), "draw");
  check(vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX), "draw");
  check(vkResetFences(device_, 1, &fence_), "draw");
}

HostBuffer::HostBuffer(const Device& device, VkDeviceSize bytes, VkBufferUsageFlags usage) : size(bytes) {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
  check(vkCreateBuffer(device.handle(), &info, nullptr, &handle), "make a buffer");
  cleanup.add(device.handle(), handle, vkDestroyBuffer);

  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device.handle(), handle, &requirements);
  VkDeviceMemory memory =
      device.allocate(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  cleanup.add(device.handle(), memory, vkFreeMemory);
  check(vkBindBufferMemory(device.handle(), handle, memory, 0), "make a buffer");
  check(vkMapMemory(device.handle(), memory, 0, size, 0, reinterpret_cast<void**>(&data)), "map a buffer");
}

DeviceImage::DeviceImage(const Device& device, VkExtent2D extent, VkImageUsageFlags usage) {
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = kFormat,
                               .extent = {extent.width, extent.height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = usage};
  check(vkCreateImage(device.handle(), &info, nullptr, &handle), "make an image");
  cleanup.add(device.handle(), handle, vkDestroyImage);

  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device.handle(), handle, &requirements);
  VkDeviceMemory memory = device.allocate(requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  cleanup.add(device.handle(), memory, vkFreeMemory);
  check(vkBindImageMemory(device.handle(), handle, memory, 0), "make an image");
  view = make_view(device, handle, kFormat, cleanup);
}

VkImageView make_view(const Device& device, VkImage image, VkFormat format, Cleanup& cleanup) {
  const VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   .image = image,
                                   .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                   .format = format,
                                   .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  VkImageView view{};
  check(vkCreateImageView(device.handle(), &info, nullptr, &view), "make an image view");
  cleanup.add(device.handle(), view, vkDestroyImageView);
  return view;
}

}  // namespace reprise::viewer
