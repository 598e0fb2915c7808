// Instances, and what programs are told about physical devices.
#include "capture_layer/hooks/instance.h"

#include <strings.h>

#include <fstream>

#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "format/api/catalog.h"
#include "format/text/escape.h"

namespace reprise::layer {
namespace {

namespace args = format::args;

std::vector<const char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

// Owns what a DeviceDescription points to.
struct Description : state::PrivateData {
  format::DeviceDescription record{};
  std::vector<VkQueueFamilyProperties> queue_families;
  std::string driver;
  std::vector<std::string> hidden;
  std::vector<const char*> hidden_names;
};

// A newer version has commands that the tables lack.
void limit_version(VkPhysicalDeviceProperties& properties) {
  if (format::without_patch(properties.apiVersion) > format::kNewestApiVersion) {
    properties.apiVersion = format::kNewestApiVersion | VK_API_VERSION_PATCH(properties.apiVersion);
  }
}

VkResult list_extensions(const Link& link, VkPhysicalDevice device, const char* layer,
                         std::vector<VkExtensionProperties>& out) {
  uint32_t count = 0;
  VkResult result = link.next.vkEnumerateDeviceExtensionProperties(device, layer, &count, nullptr);
  if (result < 0) return result;

  out.resize(count);
  result = link.next.vkEnumerateDeviceExtensionProperties(device, layer, &count, out.data());
  out.resize(std::min<size_t>(count, out.size()));
  return result;
}

std::string driver_of(const Link& link, VkPhysicalDevice device, uint32_t version) {
  const bool can_ask = link.enabled.has("VK_VERSION_1_1") || link.enabled.has("VK_KHR_get_physical_device_properties2");
  if (!can_ask || version < VK_API_VERSION_1_2) return {};

  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  link.next.vkGetPhysicalDeviceProperties2(device, &properties);
  return fmt::format("{} {}", driver.driverName, driver.driverInfo);
}

std::unique_ptr<Description> describe(const Link& link, const state::Object& physical) {
  const auto device = physical.handle_as<VkPhysicalDevice>();
  auto owner = std::make_unique<Description>();
  format::DeviceDescription& record = owner->record;
  record.physical_device = physical.id;

  link.next.vkGetPhysicalDeviceProperties(device, &record.properties);
  limit_version(record.properties);
  link.next.vkGetPhysicalDeviceMemoryProperties(device, &record.memory);
  owner->driver = driver_of(link, device, record.properties.apiVersion);
  record.driver = owner->driver.c_str();

  owner->queue_families = queue_families_of(link, device);
  record.queue_family_count = static_cast<uint32_t>(owner->queue_families.size());
  record.queue_families = owner->queue_families.data();

  std::vector<VkExtensionProperties> extensions;
  list_extensions(link, device, nullptr, extensions);
  for (const VkExtensionProperties& extension : extensions) {
    if (format::why_hidden(extension.extensionName)) owner->hidden.emplace_back(extension.extensionName);
  }
  owner->hidden_names = pointers_to(owner->hidden);
  record.hidden_extension_count = static_cast<uint32_t>(owner->hidden.size());
  record.hidden_extensions = owner->hidden_names.data();
  return owner;
}

template <class Args>
void enumerate_devices(Call& call, Args& args) {
  call.forward();
  call.record([&](ThreadLog& log) {
    const auto* instance = log.find<state::Instance>(args.instance);
    for (state::Object* child = instance ? instance->first_child : nullptr; child; child = child->next_sibling) {
      if (child->type != VK_OBJECT_TYPE_PHYSICAL_DEVICE || child->private_data) continue;

      std::unique_ptr<Description> description = describe(call.instance(), *child);
      log.add_event(description->record);
      log.model().apply({.type = &format::record_type(format::DeviceDescription::kId), .args = &description->record});
      child->private_data = std::move(description);
    }
  });
}

void enumerate_extensions(Call& call, args::vkEnumerateDeviceExtensionProperties& args) {
  std::vector<VkExtensionProperties> extensions;
  args.result = list_extensions(call.instance(), args.physicalDevice, args.pLayerName, extensions);
  std::erase_if(extensions, [](const VkExtensionProperties& own) { return format::why_hidden(own.extensionName); });
  // A later revision may have more commands.
  for (VkExtensionProperties& own : extensions)
    own.specVersion = std::min(own.specVersion, format::find_extension(own.extensionName)->revision);

  if (args.result >= 0) {
    const size_t count =
        args.pProperties ? std::min<size_t>(*args.pPropertyCount, extensions.size()) : extensions.size();
    if (args.pProperties) std::copy_n(extensions.begin(), count, args.pProperties);
    *args.pPropertyCount = static_cast<uint32_t>(count);
    args.result = count < extensions.size() ? VK_INCOMPLETE : VK_SUCCESS;
  }
  call.record();
}

void get_properties(Call& call, args::vkGetPhysicalDeviceProperties& args) {
  call.forward();
  limit_version(*args.pProperties);
  call.record();
}

void get_properties2(Call& call, args::vkGetPhysicalDeviceProperties2& args) {
  call.forward();
  limit_version(args.pProperties->properties);
  call.record();
}

void destroy_instance(Call& call, args::vkDestroyInstance& args) {
  call.keep_alive(remove_link(args.instance));
  call.forward_and_record();
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

// The program's path, and its arguments.
std::pair<std::string, std::vector<std::string>> command_line() {
  std::vector<std::string> words;
  std::ifstream file("/proc/self/cmdline");
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);

  std::error_code ignored;
  std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  if (words.empty()) return {program, {}};

  // Every Windows program runs in the same executable of Wine's, which puts its name first and pads the rest with
  // zeros.
  const bool is_exe = strcasecmp(std::filesystem::path(words.front()).extension().c_str(), ".exe") == 0;
  if (is_exe && program.filename().string().starts_with("wine")) {
    program = words.front();
    while (words.back().empty()) words.pop_back();
  }
  return {program, {words.begin() + 1, words.end()}};
}

}  // namespace

std::vector<VkQueueFamilyProperties> queue_families_of(const Link& instance, VkPhysicalDevice device) {
  uint32_t count = 0;
  instance.next.vkGetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  instance.next.vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families.data());
  return families;
}

bool offers_extension(const Link& instance, VkPhysicalDevice device, std::string_view name) {
  std::vector<VkExtensionProperties> extensions;
  list_extensions(instance, device, nullptr, extensions);
  return std::ranges::any_of(extensions, [&](const VkExtensionProperties& own) { return own.extensionName == name; });
}

void create_instance(args::vkCreateInstance& args) {
  const VkInstanceCreateInfo& info = *args.pCreateInfo;
  auto* loader = find_loader_link<VkLayerInstanceCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO,
                                                             VK_LAYER_LINK_INFO);
  args.result = VK_ERROR_INITIALIZATION_FAILED;
  if (!loader) return;

  auto owned = std::make_unique<InstanceLink>();
  InstanceLink& link = *owned;
  link.instance = &link;
  link.recorder = Recorder::get();
  link.get_function = loader->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link.get_physical_device_function = loader->u.pLayerInfo->pfnNextGetPhysicalDeviceProcAddr;
  link.enabled = format::Enabled::of(info);
  if (link.recorder) link.recorder->guard([&] { link.other_layers = find_other_layers(loader->u.pLayerInfo); });
  loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;

  Call call(format::record_type(args::vkCreateInstance::kId), &args, link);
  call.type().invoke(link.get_function(nullptr, "vkCreateInstance"), &args);
  if (args.result == VK_SUCCESS) {
    link.handle = *args.pInstance;
    link.next.load(link.enabled, [&](const format::RecordType& type, const char* name) {
      return type.level == format::Level::kInstance ? link.get_function(link.handle, name) : nullptr;
    });
    add_link(link.handle, std::move(owned));
  }

  // The loader answers questions about instance extensions without asking layers, so these cannot be hidden.
  call.record([&](ThreadLog& log) {
    for (const std::string& name : link.enabled.extensions) {
      if (const char* why = format::why_hidden(name)) {
        log.add_loss(fmt::format("the calls of {} are not recorded, because {}", format::printable(name), why));
      }
    }
  });
}

void add_header(ThreadLog& log, const InstanceLink& link) {
  Recorder& recorder = log.recorder();
  if (std::exchange(recorder.has_header, true)) return;

  std::vector<format::DeviceDescription> devices;
  for (state::Object* instance = log.model().first_root(); instance; instance = instance->next_sibling) {
    for (state::Object* child = instance->first_child; child; child = child->next_sibling) {
      if (child->type != VK_OBJECT_TYPE_PHYSICAL_DEVICE || !child->private_data) continue;
      devices.insert(devices.begin(), child->private_data_as<Description>()->record);
    }
  }

  std::vector<format::ActiveLayer> layers;
  layers.reserve(link.other_layers.size());
  for (const OtherLayer& layer : link.other_layers)
    layers.push_back({layer.name.c_str(), layer.library.c_str(), layer.is_above});

  // Launchers put passwords and tokens among the arguments.
  auto [program, arguments] = command_line();
  if (!recorder.settings().keeps_arguments) arguments.clear();
  const std::vector<const char*> argument_pointers = pointers_to(arguments);
  log.add_event(format::Header{
      .recorder_version = REPRISE_VERSION,
      .registry_version = VK_HEADER_VERSION_COMPLETE,
      .program = program.c_str(),
      .argument_count = static_cast<uint32_t>(arguments.size()),
      .arguments = argument_pointers.data(),
      .process_id = static_cast<uint32_t>(getpid()),
      .start_time = recorder.start_time(),
      .checksums = recorder.settings().checksums,
      .frame_end = recorder.settings().frame_end,
      .device_count = static_cast<uint32_t>(devices.size()),
      .devices = devices.data(),
      .layer_count = static_cast<uint32_t>(layers.size()),
      .layers = layers.data(),
  });
}

constinit const Hooks kInstanceHooks =
    Hooks::of<enumerate_devices<args::vkEnumeratePhysicalDevices>,
              enumerate_devices<args::vkEnumeratePhysicalDeviceGroups>, enumerate_extensions, get_properties,
              get_properties2, destroy_instance>();

}  // namespace reprise::layer
