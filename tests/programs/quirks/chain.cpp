#include "tests/programs/quirks/chain.h"

#include <vulkan/vk_layer.h>

#include <map>
#include <mutex>
#include <string>

#include "tests/programs/quirks/quirks.h"

namespace reprise::quirks {
namespace {

struct Link {
  PFN_vkGetInstanceProcAddr instance_lookup = nullptr;
  PFN_vkGetDeviceProcAddr device_lookup = nullptr;
  VkInstance instance = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  VkQueue queue = VK_NULL_HANDLE;
  // Looked up during vkCreateInstance: later, the loader answers with the top of the chain.
  std::map<std::string_view, PFN_vkVoidFunction> instance_commands;
};

std::mutex links_mutex;
std::map<const void*, Link> links;

// An instance shares its first word with its physical devices, and a device with its queues and command buffers.
Link& link_of(const void* dispatchable) {
  std::lock_guard lock(links_mutex);
  return links[*static_cast<const void* const*>(dispatchable)];
}

template <typename LoaderInfo>
LoaderInfo* find_loader_info(const void* chain, VkStructureType type, VkLayerFunction function) {
  auto* info = static_cast<LoaderInfo*>(const_cast<void*>(chain));
  while (info->sType != type || info->function != function) {
    info = static_cast<LoaderInfo*>(const_cast<void*>(info->pNext));
  }
  return info;
}

const std::vector<Hook>& all_hooks() {
  static const std::vector<Hook> hooks = layer_hooks();
  return hooks;
}

PFN_vkVoidFunction find_hook(std::string_view command) {
  for (const Hook& hook : all_hooks()) {
    const bool is_alias = command.starts_with(hook.command) && command.substr(hook.command.size()) == "KHR";
    if (command == hook.command || is_alias) return hook.function;
  }
  return nullptr;
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                         VkInstance* instance) {
  auto* loader = find_loader_info<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO,
                                                             VK_LAYER_LINK_INFO);
  const PFN_vkGetInstanceProcAddr lookup = loader->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;

  const auto create = reinterpret_cast<PFN_vkCreateInstance>(lookup(VK_NULL_HANDLE, "vkCreateInstance"));
  const VkResult result = create(info, allocator, instance);
  if (result != VK_SUCCESS) return result;

  Link& link = link_of(*instance);
  link = {.instance_lookup = lookup, .instance = *instance};
  for (const Hook& hook : all_hooks()) {
    link.instance_commands[hook.command] = lookup(*instance, std::string(hook.command).c_str());
  }
  return VK_SUCCESS;
}

VkResult create_device(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* request,
                       const VkAllocationCallbacks* allocator, VkDevice* device) {
  constexpr VkStructureType kLoaderType = VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO;
  auto* loader = find_loader_info<VkLayerDeviceCreateInfo>(request->pNext, kLoaderType, VK_LAYER_LINK_INFO);
  const VkLayerDeviceLink next = *loader->u.pLayerInfo;
  loader->u.pLayerInfo = next.pNext;

  VkDeviceCreateInfo info = *request;
  VkDeviceQueueCreateInfo queue{};
  VkResult result = adapt_device_request(info, queue);
  if (result != VK_SUCCESS) return result;

  const PFN_vkVoidFunction create =
      next.pfnNextGetInstanceProcAddr(link_of(physical_device).instance, "vkCreateDevice");
  result = reinterpret_cast<PFN_vkCreateDevice>(create)(physical_device, &info, allocator, device);
  if (result != VK_SUCCESS) return result;

  Link& link = link_of(*device);
  link = {.device_lookup = next.pfnNextGetDeviceProcAddr, .device = *device};
  REPRISE_NEXT(vkGetDeviceQueue, *device, 0, 0, &link.queue);
  auto* callback = find_loader_info<VkLayerDeviceCreateInfo>(request->pNext, kLoaderType, VK_LOADER_DATA_CALLBACK);
  return callback->u.pfnSetDeviceLoaderData(*device, link.queue);
}

PFN_vkVoidFunction get_device_proc_addr(VkDevice device, const char* name) {
  if (std::string_view(name) == "vkGetDeviceProcAddr") {
    return reinterpret_cast<PFN_vkVoidFunction>(get_device_proc_addr);
  }

  const PFN_vkVoidFunction next = find_next(device, name);
  const PFN_vkVoidFunction hook = find_hook(name);
  const bool exists = next != nullptr || std::string_view(name).ends_with("TEST");
  return exists && hook != nullptr ? hook : next;
}

PFN_vkVoidFunction get_instance_proc_addr(VkInstance instance, const char* name) {
  const Hook entry_points[] = {
      REPRISE_HOOK(vkGetInstanceProcAddr, get_instance_proc_addr),
      REPRISE_HOOK(vkGetDeviceProcAddr, get_device_proc_addr),
      REPRISE_HOOK(vkCreateInstance, create_instance),
      REPRISE_HOOK(vkCreateDevice, create_device),
  };
  for (const Hook& entry_point : entry_points) {
    if (entry_point.command == name) return entry_point.function;
  }

  if (const PFN_vkVoidFunction hook = find_hook(name)) return hook;
  return instance != VK_NULL_HANDLE ? link_of(instance).instance_lookup(instance, name) : nullptr;
}

}  // namespace

PFN_vkVoidFunction find_next(const void* dispatchable, const char* command) {
  const Link& link = link_of(dispatchable);
  return link.device != VK_NULL_HANDLE ? link.device_lookup(link.device, command) : link.instance_commands.at(command);
}

VkQueue real_queue(VkDevice device) {
  return link_of(device).queue;
}

// The manifest gives the loader this name. The usual one would shadow other layers' in programs that link the library.
extern "C" REPRISE_QUIRKS_EXPORT VkResult reprise_quirks_negotiate(VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = get_instance_proc_addr;
  interface->pfnGetDeviceProcAddr = get_device_proc_addr;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}

}  // namespace reprise::quirks
