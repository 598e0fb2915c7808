// Instances, and which of the replay's physical devices stands for each recorded one.
#include <algorithm>

#include "format/api/catalog.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/driver.h"
#include "replayer/fit/device_support.h"
#include "replayer/player.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";

VkBool32 pass_on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT,
                         const VkDebugUtilsMessengerCallbackDataEXT* message, void* user) {
  const auto& player = *static_cast<const Player*>(user);
  player.observer().on_validation(player.current_call(), severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                  format::printable(format::or_empty(message->pMessage)));
  return VK_FALSE;
}

// With one of these enabled, drivers and their layers look for a display.
bool is_for_window_system(std::string_view extension) {
  const auto has = [&](std::string_view part) { return extension.find(part) != std::string_view::npos; };
  return has("_xlib_") || has("_xcb_") || has("_wayland_");
}

// The loader reads every manifest again for each query, so the first has room for more than any machine offers.
std::vector<VkExtensionProperties> list_instance_extensions() {
  uint32_t count = 64;
  std::vector<VkExtensionProperties> extensions(count);
  if (vkEnumerateInstanceExtensionProperties(nullptr, &count, extensions.data()) != VK_SUCCESS)
    return list<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, nullptr);
  extensions.resize(count);
  return extensions;
}

std::vector<const char*> choose_extensions(const VkInstanceCreateInfo& recorded, bool validates) {
  const auto offered = list_instance_extensions();
  format::Enabled wanted = format::Enabled::of(recorded);
  // The replay's own queries need it on a Vulkan 1.0 instance.
  wanted.extensions.insert(VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
  if (validates) wanted.extensions.insert(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);

  std::vector<const char*> names;
  for (const format::Extension& known : format::kExtensions) {
    if (known.hidden || is_for_window_system(known.name)) continue;
    if (wanted.has(known.name) && offers(offered, known.name)) names.push_back(known.name);
  }
  return names;
}

VkInstance make_instance(const VkInstanceCreateInfo& info) {
  VkInstance handle = VK_NULL_HANDLE;
  const VkResult result = vkCreateInstance(&info, nullptr, &handle);
  if (result == VK_ERROR_LAYER_NOT_PRESENT) {
    throw Error("a layer is missing; for --validate, install the package vulkan-validationlayers");
  }
  if (result != VK_SUCCESS) {
    throw Error("no Vulkan driver works here ({}); install one, such as mesa-vulkan-drivers, or name one with --driver",
                format::name_of(result));
  }
  return handle;
}

bool has_executor(VkInstance instance) {
  return std::ranges::any_of(list<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance), [](VkPhysicalDevice device) {
    VkPhysicalDeviceProperties properties{};
    vkGetPhysicalDeviceProperties(device, &properties);
    return properties.vendorID == kExecutorVendorId;
  });
}

// The executor offers its replay extension only to an engine of that name. Other drivers must get the recorded name,
// since they choose workarounds by it.
VkInstance make_instance_for_executor(VkInstanceCreateInfo info) {
  VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
  if (info.pApplicationInfo) application = *info.pApplicationInfo;
  application.pEngineName = kReplayExtension;
  info.pApplicationInfo = &application;

  // The validation layer would hand its own handles to the extension's command, which it does not know.
  constexpr VkValidationFeatureDisableEXT kOwnHandles = VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT;
  const VkValidationFeaturesEXT features{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                         .disabledValidationFeatureCount = 1,
                                         .pDisabledValidationFeatures = &kOwnHandles};
  if (info.enabledLayerCount != 0) info.pNext = &features;
  return make_instance(info);
}

// The executor may also be among the system's drivers, or be named by its manifest. Only an instance tells that.
VkInstance make_fitting_instance(const VkInstanceCreateInfo& info) {
  if (!is_executor_selected()) {
    VkInstance handle = make_instance(info);
    if (!has_executor(handle)) return handle;
    vkDestroyInstance(handle, nullptr);
  }
  return make_instance_for_executor(info);
}

// Layers that the capture names are never loaded, and neither is anything that its chain points to.
void create_instance(Player& player, args::vkCreateInstance& call) {
  player.apply();
  const bool validates = player.options().validate;
  const std::vector<const char*> extensions = choose_extensions(*call.pCreateInfo, validates);
  const VkInstanceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      .flags = call.pCreateInfo->flags,
      .pApplicationInfo = call.pCreateInfo->pApplicationInfo,
      .enabledLayerCount = validates ? 1U : 0U,
      .ppEnabledLayerNames = &kValidationLayer,
      .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
      .ppEnabledExtensionNames = extensions.data(),
  };

  VkInstance handle = make_fitting_instance(info);
  auto live = std::make_unique<LiveInstance>();
  live->instance = handle;
  live->enabled = format::Enabled::of(info);
  live->table.load(live->enabled, [&](const format::RecordType& type, const char* name) {
    return type.level == format::Level::kInstance ? vkGetInstanceProcAddr(handle, name) : nullptr;
  });

  const VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity =
          VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = pass_on_message,
      .pUserData = &player,
  };
  if (validates) {
    format::check(live->table.vkCreateDebugUtilsMessengerEXT(handle, &messenger, nullptr, &live->messenger),
                  "listen to the validation layer");
  }

  auto& instance = player.model().created<state::Instance>(call.pInstance);
  instance.handle = bits_of(handle);
  instance.private_data = std::move(live);
}

int likeness(const VkPhysicalDeviceProperties& recorded, const VkPhysicalDeviceProperties& offered) {
  const bool same_vendor = recorded.vendorID == offered.vendorID;
  const bool same_model = same_vendor && recorded.deviceID == offered.deviceID;
  return 16 * same_model + 8 * is_same_driver(recorded, offered) + 4 * same_vendor +
         2 * (recorded.deviceType == offered.deviceType) + (offered.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU);
}

void match_device(Player& player, format::DeviceDescription& description) {
  player.apply();
  auto* physical = player.model().find<state::PhysicalDevice>(description.physical_device);
  if (!physical || !physical->parent->as<state::Instance>()) throw Error("it describes a device that no call returned");

  const LiveInstance& live = *physical->parent->private_data_as<LiveInstance>();
  const auto devices = list<VkPhysicalDevice>(live.table.get<args::vkEnumeratePhysicalDevices>(), live.instance);
  if (devices.empty())
    throw Error("the driver has no device; install mesa-vulkan-drivers, or name a driver with --driver");

  if (const std::optional<uint32_t> gpu = player.options().gpu) {
    if (*gpu >= devices.size()) {
      throw Error("--gpu {} is out of range: the driver has {}, numbered from 0", *gpu,
                  format::count_of(devices.size(), "device"));
    }
    physical->handle = bits_of(devices[*gpu]);
    return;
  }

  int best = -1;
  for (VkPhysicalDevice device : devices) {
    VkPhysicalDeviceProperties properties{};
    live.table.vkGetPhysicalDeviceProperties(device, &properties);
    if (likeness(description.properties, properties) <= best) continue;
    best = likeness(description.properties, properties);
    physical->handle = bits_of(device);
  }
}

void destroy_instance(Player& player, args::vkDestroyInstance& call) {
  player.destroy_instance(player.get<state::Instance>(call.instance));
}

void report_loss(Player& player, format::Loss& loss) {
  if (!loss.harmless)
    player.warn("the capture is missing something: " + format::printable(format::or_empty(loss.what)));
}

void report_late_result(Player& player, format::LateResult& late) {
  if (late.result >= 0 || late.result == VK_ERROR_OUT_OF_DATE_KHR) return;
  player.warn(fmt::format("call {} was replayed, but in the recording it blocked and then returned {}", late.call,
                          format::name_of(late.result)));
}

}  // namespace

constinit const Handlers kInstanceHandlers =
    Handlers::of<create_instance, match_device, destroy_instance, report_loss, report_late_result>();

}  // namespace reprise::replayer
