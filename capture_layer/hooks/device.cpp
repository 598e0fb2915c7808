// Making and destroying devices.
#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "capture_layer/hooks/instance.h"
#include "capture_layer/memory/cached_types.h"
#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/shutter.h"
#include "format/api/catalog.h"
#include "format/text/escape.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::find_in_chain;

bool asks_for_hidden(const VkDeviceCreateInfo& info) {
  for (const char* name : elements(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (const char* why = format::why_hidden(name)) {
      report(fmt::format("the program enables {}, which cannot be recorded because {}; turn off what needs it",
                         format::printable(name), why));
      return true;
    }
  }
  return false;
}

// With this feature a replay on the same driver can ask for the same device addresses.
template <class Features>
void enable_address_replay(DeviceLink& link, VkDeviceCreateInfo& info, format::Arena& arena) {
  const auto* asked = find_in_chain<Features>(info.pNext);
  if (!asked || !asked->bufferDeviceAddress) return;
  link.has_addresses = true;

  Features offered{format::kStructureType<Features>};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &offered};
  link.instance->next.vkGetPhysicalDeviceFeatures2(link.physical_device, &features);
  if (!offered.bufferDeviceAddressCaptureReplay) return;

  if (auto* edited = copy_chain_up_to<Features>(info.pNext, arena)) {
    edited->bufferDeviceAddressCaptureReplay = VK_TRUE;
    link.replays_addresses = true;
  }
}

void load_functions(DeviceLink& link, const VkDeviceCreateInfo& info) {
  const InstanceLink& instance = *link.instance;
  VkPhysicalDeviceProperties properties{};
  instance.next.vkGetPhysicalDeviceProperties(link.physical_device, &properties);
  instance.next.vkGetPhysicalDeviceMemoryProperties(link.physical_device, &link.memory);
  link.atom_size = properties.limits.nonCoherentAtomSize;

  link.enabled = instance.enabled.with(info, properties.apiVersion);
  link.next.load(link.enabled, [&](const format::RecordType& type, const char* name) {
    return type.level == format::Level::kDevice ? link.get_function(link.device, name) : nullptr;
  });
}

void create_device(Call& call, args::vkCreateDevice& args) {
  const auto find_link = [&](VkLayerFunction function) {
    return find_loader_link<VkLayerDeviceCreateInfo>(args.pCreateInfo->pNext,
                                                     VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, function);
  };
  VkLayerDeviceCreateInfo* loader = find_link(VK_LAYER_LINK_INFO);
  const VkLayerDeviceCreateInfo* callback = find_link(VK_LOADER_DATA_CALLBACK);
  if (!loader || !callback || asks_for_hidden(*args.pCreateInfo)) {
    args.result = loader && callback ? VK_ERROR_EXTENSION_NOT_PRESENT : VK_ERROR_INITIALIZATION_FAILED;
    call.record();
    return;
  }

  auto owned = std::make_unique<DeviceLink>();
  DeviceLink& link = *owned;
  link.instance = &call.instance();
  link.recorder = link.instance->recorder;
  link.physical_device = args.physicalDevice;
  link.set_loader_data = callback->u.pfnSetDeviceLoaderData;
  link.get_function = loader->u.pLayerInfo->pfnNextGetDeviceProcAddr;
  const auto create = loader->u.pLayerInfo->pfnNextGetInstanceProcAddr(link.instance->handle, "vkCreateDevice");
  loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;

  format::Arena arena;
  VkDeviceCreateInfo info = *args.pCreateInfo;
  enable_address_replay<VkPhysicalDeviceVulkan12Features>(link, info, arena);
  enable_address_replay<VkPhysicalDeviceBufferDeviceAddressFeatures>(link, info, arena);
  args.result = reinterpret_cast<PFN_vkCreateDevice>(create)(args.physicalDevice, &info, args.pAllocator, args.pDevice);

  if (args.result == VK_SUCCESS) {
    link.device = *args.pDevice;
    load_functions(link, info);
    link.memory_type_to_use = prefer_cached_types(link.next, link.device, link.memory);
    if (link.recorder && link.recorder->shutter())
      link.gate = std::make_shared<QueueGate>(*link.recorder, link.access());
    add_link(link.device, std::move(owned));
  }
  bool is_first = false;
  call.record([&](ThreadLog& log) {
    auto* device = log.find<state::Device>(link.device);
    link.device_id = device->id;
    device->companion = std::make_unique<Watches>(*device);
    if (link.gate) log.recorder().shutter()->add_device(device->id, link.gate);
    is_first = !log.recorder().has_header;
    add_header(log);
  });
  if (!is_first) return;

  call.is_between_frames = true;
  // The file gets its name now, before a child process can take it.
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

void destroy_device(Call& call, args::vkDestroyDevice& args) {
  call.device().image_readers.clear();
  call.keep_alive(remove_link(args.device));
  call.forward_and_record();
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

}  // namespace

constinit const Hooks kDeviceHooks = Hooks::of<create_device, destroy_device>();

}  // namespace reprise::layer
