#include "tests/programs/kit/gpu.h"

#include <cstdlib>
#include <string>

#include "tests/programs/quirks/quirks.h"

namespace reprise::kit {
namespace {

void add_quirk_layer_to_search_path() {
  const char* old_path = std::getenv("VK_ADD_LAYER_PATH");
  const std::string path = (old_path != nullptr ? std::string(old_path) + ":" : "") + REPRISE_QUIRKS_FOLDER;
  setenv("VK_ADD_LAYER_PATH", path.c_str(), 1);
}

}  // namespace

Instance::Instance(const std::vector<const char*>& extensions) {
  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
      .pApplicationName = "Reprise test program",
      .apiVersion = quirks::enabled(quirks::kNewerDriver) ? quirks::kNewerVersion : VK_API_VERSION_1_3,
  };
  VkInstanceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      .pApplicationInfo = &application,
      .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
      .ppEnabledExtensionNames = extensions.data(),
  };
  if (quirks::any_enabled()) {
    add_quirk_layer_to_search_path();
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &quirks::kLayerName;
  }
  check(vkCreateInstance(&info, nullptr, &instance_));

  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance_, &count, nullptr));
  require(count > 0, "a Vulkan device");
  std::vector<VkPhysicalDevice> devices(count);
  check(vkEnumeratePhysicalDevices(instance_, &count, devices.data()));
  physical_device_ = devices.front();
}

Instance::~Instance() {
  vkDestroyInstance(instance_, nullptr);
}

Gpu::Gpu(const GpuOptions& options) : Gpu(std::make_shared<Instance>(options.instance_extensions), options) {}

Gpu::Gpu(std::shared_ptr<Instance> instance, const GpuOptions& options)
    : instance_(std::move(instance)), queue_family_(options.queue_family) {
  VkPhysicalDeviceVulkan13Features features13{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
      .pNext = options.extension_features,
      .inlineUniformBlock = VK_TRUE,
      .pipelineCreationCacheControl = VK_TRUE,
      .privateData = VK_TRUE,
      .synchronization2 = VK_TRUE,
      .dynamicRendering = VK_TRUE,
      .maintenance4 = VK_TRUE,
  };
  const VkPhysicalDeviceVulkan12Features features12{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
      .pNext = &features13,
      .storageBuffer8BitAccess = VK_TRUE,
      .imagelessFramebuffer = VK_TRUE,
      .hostQueryReset = VK_TRUE,
      .timelineSemaphore = VK_TRUE,
      .bufferDeviceAddress = options.device_addresses,
  };

  uint32_t family_count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical_device(), &family_count, nullptr);
  require(queue_family_ < family_count, "the queue family to exist");

  const float priority = 1.0F;
  const VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
      .queueFamilyIndex = queue_family_,
      .queueCount = 1,
      .pQueuePriorities = &priority,
  };
  VkDeviceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .pNext = &features12,
      .queueCreateInfoCount = 1,
      .pQueueCreateInfos = &queue,
      .enabledExtensionCount = static_cast<uint32_t>(options.extensions.size()),
      .ppEnabledExtensionNames = options.extensions.data(),
      .pEnabledFeatures = &options.features,
  };
  if (options.edit) options.edit(info);

  check(vkCreateDevice(physical_device(), &info, nullptr, &device_));
  vkGetDeviceQueue(device_, queue_family_, 0, &queue_);
}

Gpu::~Gpu() {
  vkDestroyDevice(device_, nullptr);
}

Owned<VkShaderModule> Gpu::create_shader(std::span<const uint32_t> code) const {
  return create(VkShaderModuleCreateInfo{.codeSize = code.size_bytes(), .pCode = code.data()});
}

PFN_vkVoidFunction Gpu::find(const char* command) const {
  PFN_vkVoidFunction function = vkGetDeviceProcAddr(device_, command);
  if (function == nullptr) function = vkGetInstanceProcAddr(*instance_, command);

  require(function != nullptr, std::string(command) + " to exist");
  return function;
}

}  // namespace reprise::kit
