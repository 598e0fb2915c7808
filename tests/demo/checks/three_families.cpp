// A layer that shows lavapipe's one queue as three: graphics, compute and transfer, each in its own family. Below the
// validation layers, it lets them judge the demo's ownership transfers and semaphores.
//
// It serves the demo alone: one instance, one device, and only the queue commands that the demo calls. The work runs in
// the order of submission, so a wait must be submitted after its signal.
#include <vulkan/vk_layer.h>
#include <vulkan/vulkan.h>

#include <algorithm>
#include <array>
#include <map>
#include <string_view>

namespace reprise::demo {
namespace {

constexpr std::array<VkQueueFlags, 3> kFamilyFlags = {
    VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_TRANSFER_BIT,
};

// A dispatchable object starts with a pointer that belongs to the loader.
struct AddedQueue {
  void* loader_data;
};

struct Chain {
  PFN_vkGetInstanceProcAddr next_instance_command;
  PFN_vkGetDeviceProcAddr next_device_command;
  PFN_vkGetPhysicalDeviceQueueFamilyProperties next_get_families;
  VkInstance instance;
  VkDevice device;
  VkQueue real_queue;
  // For families 1 and 2.
  std::array<AddedQueue, 2> added_queues;
} chain;

#define NEXT(command) reinterpret_cast<PFN_##command>(chain.next_device_command(chain.device, #command))

// Takes this layer's link off the list that the loader has put in a create info's pNext chain.
template <typename LayerInfo>
auto take_link(const void* extensions, VkStructureType type) {
  auto* info = static_cast<LayerInfo*>(const_cast<void*>(extensions));
  while (info->sType != type || info->function != VK_LAYER_LINK_INFO) {
    info = static_cast<LayerInfo*>(const_cast<void*>(info->pNext));
  }

  auto* link = info->u.pLayerInfo;
  info->u.pLayerInfo = link->pNext;
  return link;
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                         VkInstance* instance) {
  const auto* link = take_link<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
  chain.next_instance_command = link->pfnNextGetInstanceProcAddr;

  const auto create = reinterpret_cast<PFN_vkCreateInstance>(chain.next_instance_command(nullptr, "vkCreateInstance"));
  const VkResult result = create(info, allocator, instance);
  if (result != VK_SUCCESS) return result;

  chain.instance = *instance;
  chain.next_get_families = reinterpret_cast<PFN_vkGetPhysicalDeviceQueueFamilyProperties>(
      chain.next_instance_command(*instance, "vkGetPhysicalDeviceQueueFamilyProperties"));
  return VK_SUCCESS;
}

void get_families(VkPhysicalDevice physical, uint32_t* count, VkQueueFamilyProperties* families) {
  *count = families == nullptr ? kFamilyFlags.size() : std::min<size_t>(*count, kFamilyFlags.size());

  for (uint32_t family = 0; families != nullptr && family < *count; ++family) {
    uint32_t one = 1;
    chain.next_get_families(physical, &one, &families[family]);
    families[family].queueFlags = kFamilyFlags[family];
  }
}

VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* request,
                       const VkAllocationCallbacks* allocator, VkDevice* device) {
  const auto* link = take_link<VkLayerDeviceCreateInfo>(request->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
  chain.next_device_command = link->pfnNextGetDeviceProcAddr;

  // The demo lists family 0 first.
  VkDeviceCreateInfo info = *request;
  info.queueCreateInfoCount = 1;
  const auto create =
      reinterpret_cast<PFN_vkCreateDevice>(link->pfnNextGetInstanceProcAddr(chain.instance, "vkCreateDevice"));
  const VkResult result = create(physical, &info, allocator, device);
  if (result != VK_SUCCESS) return result;

  chain.device = *device;
  NEXT(vkGetDeviceQueue)(*device, 0, 0, &chain.real_queue);
  chain.added_queues.fill(*reinterpret_cast<const AddedQueue*>(*device));
  return VK_SUCCESS;
}

void get_queue(VkDevice /*device*/, uint32_t family, uint32_t /*index*/, VkQueue* queue) {
  *queue = family == 0 ? chain.real_queue : reinterpret_cast<VkQueue>(&chain.added_queues.at(family - 1));
}

VkResult create_command_pool(VkDevice device, const VkCommandPoolCreateInfo* request,
                             const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
  VkCommandPoolCreateInfo info = *request;
  info.queueFamilyIndex = 0;
  return NEXT(vkCreateCommandPool)(device, &info, allocator, pool);
}

VkResult set_name(VkDevice device, const VkDebugUtilsObjectNameInfoEXT* info) {
  if (info->objectType == VK_OBJECT_TYPE_QUEUE) return VK_SUCCESS;
  return NEXT(vkSetDebugUtilsObjectNameEXT)(device, info);
}

VkResult submit(VkQueue /*queue*/, uint32_t count, const VkSubmitInfo2* batches, VkFence fence) {
  return NEXT(vkQueueSubmit2)(chain.real_queue, count, batches, fence);
}

void begin_label(VkQueue /*queue*/, const VkDebugUtilsLabelEXT* label) {
  NEXT(vkQueueBeginDebugUtilsLabelEXT)(chain.real_queue, label);
}

void end_label(VkQueue /*queue*/) {
  NEXT(vkQueueEndDebugUtilsLabelEXT)(chain.real_queue);
}

PFN_vkVoidFunction find_hook(std::string_view command);

PFN_vkVoidFunction get_instance_command(VkInstance instance, const char* command) {
  const PFN_vkVoidFunction hook = find_hook(command);
  return hook != nullptr ? hook : chain.next_instance_command(instance, command);
}

PFN_vkVoidFunction get_device_command(VkDevice device, const char* command) {
  const PFN_vkVoidFunction hook = find_hook(command);
  return hook != nullptr ? hook : chain.next_device_command(device, command);
}

PFN_vkVoidFunction find_hook(std::string_view command) {
  static const std::map<std::string_view, PFN_vkVoidFunction> hooks = {
      {"vkCreateCommandPool", reinterpret_cast<PFN_vkVoidFunction>(create_command_pool)},
      {"vkCreateDevice", reinterpret_cast<PFN_vkVoidFunction>(create_device)},
      {"vkCreateInstance", reinterpret_cast<PFN_vkVoidFunction>(create_instance)},
      {"vkGetDeviceProcAddr", reinterpret_cast<PFN_vkVoidFunction>(get_device_command)},
      {"vkGetDeviceQueue", reinterpret_cast<PFN_vkVoidFunction>(get_queue)},
      {"vkGetInstanceProcAddr", reinterpret_cast<PFN_vkVoidFunction>(get_instance_command)},
      {"vkGetPhysicalDeviceQueueFamilyProperties", reinterpret_cast<PFN_vkVoidFunction>(get_families)},
      {"vkQueueBeginDebugUtilsLabelEXT", reinterpret_cast<PFN_vkVoidFunction>(begin_label)},
      {"vkQueueEndDebugUtilsLabelEXT", reinterpret_cast<PFN_vkVoidFunction>(end_label)},
      {"vkQueueSubmit2", reinterpret_cast<PFN_vkVoidFunction>(submit)},
      {"vkSetDebugUtilsObjectNameEXT", reinterpret_cast<PFN_vkVoidFunction>(set_name)},
  };
  const auto found = hooks.find(command);
  return found != hooks.end() ? found->second : nullptr;
}

}  // namespace
}  // namespace reprise::demo

extern "C" __attribute__((visibility("default"))) VkResult reprise_three_families_negotiate(
    VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = reprise::demo::get_instance_command;
  interface->pfnGetDeviceProcAddr = reprise::demo::get_device_command;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
