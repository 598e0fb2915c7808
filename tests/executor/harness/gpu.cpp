#include "tests/executor/harness/gpu.h"
#include "format/api/executor_extension.h"

#include <algorithm>
#include <array>
#include <deque>
#include <stdexcept>

namespace reprise::executor_tests {
namespace {

constexpr std::pair<const char*, VkStructureType> kExtensionsWithFeatures[] = {
    {"VK_EXT_color_write_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT},
    {"VK_EXT_conditional_rendering", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT},
    {"VK_EXT_custom_border_color", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT},
    {"VK_EXT_depth_clip_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state3", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT},
    {"VK_EXT_graphics_pipeline_library", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT},
    {"VK_EXT_line_rasterization", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT},
    {"VK_EXT_multisampled_render_to_single_sampled",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT},
    {"VK_EXT_primitives_generated_query", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT},
    {"VK_EXT_provoking_vertex", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT},
    {"VK_EXT_robustness2", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT},
    {"VK_EXT_transform_feedback", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT},
    {"VK_EXT_vertex_attribute_divisor", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES_EXT},
    {"VK_EXT_vertex_input_dynamic_state", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT},
};

VkBool32 fail_test(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                   const VkDebugUtilsMessengerCallbackDataEXT* data, void*) {
  ADD_FAILURE() << data->pMessage;
  return VK_FALSE;
}

std::vector<const char*> offered(const std::vector<VkExtensionProperties>& extensions,
                                 std::vector<const char*> wanted) {
  std::erase_if(wanted, [&](const char* name) {
    return std::none_of(extensions.begin(), extensions.end(),
                        [&](const VkExtensionProperties& each) { return std::strcmp(each.extensionName, name) == 0; });
  });
  return wanted;
}

}  // namespace

void check(VkResult result) {
  if (result != VK_SUCCESS) throw FailedCall(result);
}

void require(bool is_supported, const std::string& what) {
  if (!is_supported) throw std::runtime_error("the driver lacks " + what);
}

Gpu::Gpu(const GpuOptions& options) : allocator(options.allocator) {
  try {
    create_instance(options);
    query_physical_device();
    create_device(options);
  } catch (...) {
    clean_up();
    throw;
  }

  for (uint32_t family = 0; family < families.size(); ++family) {
    pools_.push_back(create(vkCreateCommandPool, vkDestroyCommandPool,
                            {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family}));
  }
}

Gpu::~Gpu() {
  vkDeviceWaitIdle(device);
  clean_up();
}

void Gpu::clean_up() {
  for (; !clean_ups_.empty(); clean_ups_.pop_back()) clean_ups_.back()();
}

void Gpu::create_instance(const GpuOptions& options) {
  uint32_t count = 0;
  check(vkEnumerateInstanceExtensionProperties(nullptr, &count, nullptr));
  std::vector<VkExtensionProperties> extensions(count);
  check(vkEnumerateInstanceExtensionProperties(nullptr, &count, extensions.data()));
  const auto names = offered(extensions, {"VK_EXT_debug_utils", "VK_KHR_surface", "VK_EXT_headless_surface",
                                          "VK_KHR_xcb_surface", "VK_KHR_xlib_surface"});

  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                         .pEngineName = options.is_replayer ? kReplayExtension : nullptr,
                                         .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                     .pApplicationInfo = &application,
                                     .enabledExtensionCount = static_cast<uint32_t>(names.size()),
                                     .ppEnabledExtensionNames = names.data()};
  check(vkCreateInstance(&info, allocator, &instance));
  at_end([this] { vkDestroyInstance(instance, allocator); });
  if (options.invalid_on_purpose) return;

  const VkDebugUtilsMessengerCreateInfoEXT messenger_info = {
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = fail_test};
  const auto make = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT"));
  const auto destroy = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT"));
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(make(instance, &messenger_info, nullptr, &messenger));
  at_end([this, destroy, messenger] { destroy(instance, messenger, nullptr); });
}

void Gpu::query_physical_device() {
  uint32_t count = 1;
  const VkResult result = vkEnumeratePhysicalDevices(instance, &count, &physical_device);
  require(result >= VK_SUCCESS && count == 1, "a physical device");

  features11.pNext = &features12;
  features12.pNext = &features13;
  VkPhysicalDeviceFeatures2 all_features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features11};
  vkGetPhysicalDeviceFeatures2(physical_device, &all_features);
  features = all_features.features;

  properties11.pNext = &properties12;
  properties12.pNext = &properties13;
  VkPhysicalDeviceProperties2 all_properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties11};
  vkGetPhysicalDeviceProperties2(physical_device, &all_properties);
  properties = all_properties.properties;

  vkGetPhysicalDeviceMemoryProperties(physical_device, &memory);

  vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, nullptr);
  families.resize(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families.data());

  check(vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, nullptr));
  extensions_.resize(count);
  check(vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, extensions_.data()));
}

void Gpu::create_device(const GpuOptions& options) {
  const std::vector<float> priorities(64, 1.0F);
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (uint32_t family = 0; family < families.size(); ++family) {
    queues.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, families[family].queueCount,
                      priorities.data()});
  }

  VkPhysicalDeviceVulkan13Features enabled13 = {features13.sType};
  VkPhysicalDeviceVulkan12Features enabled12 = {features12.sType, &enabled13};
  VkPhysicalDeviceVulkan11Features enabled11 = {features11.sType, &enabled12};
  VkPhysicalDeviceFeatures2 enabled = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &enabled11};

  auto names =
      offered(extensions_, {"VK_KHR_swapchain", "VK_KHR_push_descriptor", "VK_EXT_external_memory_host",
                            "VK_KHR_external_memory_fd", "VK_KHR_external_fence_fd", "VK_KHR_external_semaphore_fd",
                            "VK_KHR_pipeline_library", "VK_EXT_shader_stencil_export"});
  if (options.is_replayer) names.push_back(kReplayExtension);
  // No structure of features is larger.
  std::deque<std::array<VkBaseOutStructure, 16>> structures;
  for (const auto& [name, type] : kExtensionsWithFeatures) {
    if (!has_extension(name) ||
        (type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT && !options.robust))
      continue;
    names.push_back(name);
    enabled.pNext = &(structures.emplace_back().front() = {type, static_cast<VkBaseOutStructure*>(enabled.pNext)});
  }

  vkGetPhysicalDeviceFeatures2(physical_device, &enabled);
  enabled.features.robustBufferAccess = enabled13.robustImageAccess = options.robust;
  enabled.features.sparseBinding &= options.sparse;

  const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   .pNext = &enabled,
                                   .queueCreateInfoCount = static_cast<uint32_t>(queues.size()),
                                   .pQueueCreateInfos = queues.data(),
                                   .enabledExtensionCount = static_cast<uint32_t>(names.size()),
                                   .ppEnabledExtensionNames = names.data()};
  check(vkCreateDevice(physical_device, &info, allocator, &device));
  at_end([this] { vkDestroyDevice(device, allocator); });
}

void Gpu::at_end(std::function<void()> action) {
  clean_ups_.push_back(std::move(action));
}

bool Gpu::has_extension(const std::string& name) const {
  return !offered(extensions_, {name.c_str()}).empty();
}

VkFormatProperties Gpu::format_properties(VkFormat format) const {
  VkFormatProperties found;
  vkGetPhysicalDeviceFormatProperties(physical_device, format, &found);
  return found;
}

bool Gpu::supports(VkFormat format, VkFormatFeatureFlags optimal_tiling_features) const {
  return (format_properties(format).optimalTilingFeatures & optimal_tiling_features) == optimal_tiling_features;
}

std::vector<VkFormat> Gpu::depth_stencil_formats(VkImageAspectFlags with_aspects) const {
  std::vector<VkFormat> formats;
  for (int number = VK_FORMAT_D16_UNORM; number <= VK_FORMAT_D32_SFLOAT_S8_UINT; ++number) {
    const ImageShape shape = {static_cast<VkFormat>(number)};
    if ((shape.aspects() & with_aspects) != with_aspects) continue;
    if (supports(shape.format, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)) formats.push_back(shape.format);
  }
  require(!formats.empty(), "a depth or stencil format");
  return formats;
}

VkQueue Gpu::queue(uint32_t family, uint32_t index) const {
  require(family < families.size() && index < families[family].queueCount, "several queues");
  VkQueue found = VK_NULL_HANDLE;
  vkGetDeviceQueue(device, family, index, &found);
  return found;
}

}  // namespace reprise::executor_tests
