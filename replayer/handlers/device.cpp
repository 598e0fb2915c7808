// Devices, and what names their queue families.
#include <fmt/format.h>

#include "format/api/chain.h"
#include "format/text/escape.h"
#include "replayer/fit/device_support.h"
#include "replayer/player.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;

void load_functions(LiveDevice& live, const LiveInstance& instance, const VkDeviceCreateInfo& info) {
  const format::Enabled enabled = instance.enabled.with(info, live.properties.apiVersion);
  live.can_dedicate = enabled.has("VK_VERSION_1_1") || enabled.has(VK_KHR_DEDICATED_ALLOCATION_EXTENSION_NAME);
  live.can_push = enabled.has(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME);
  live.table.load(enabled, [&](const format::RecordType& type, const char* name) -> PFN_vkVoidFunction {
    const bool is_left_off = is_dispensable(type) && !enabled.has(type.names.front().provider);
    return type.level == format::Level::kDevice && !is_left_off ? vkGetDeviceProcAddr(live.device, name) : nullptr;
  });
}

VkQueue first_queue(const LiveDevice& live, const VkDeviceCreateInfo& info) {
  VkQueue queue = VK_NULL_HANDLE;
  for (const VkDeviceQueueCreateInfo& made : elements(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    if (!queue && made.flags == 0) live.table.vkGetDeviceQueue(live.device, made.queueFamilyIndex, 0, &queue);
  }
  return queue;
}

void check_group(const VkDeviceCreateInfo& info) {
  const auto* group = format::find_in_chain<VkDeviceGroupDeviceCreateInfo>(info.pNext);
  if (group && group->physicalDeviceCount > 1)
    throw Error("a device made of several GPUs cannot be replayed; record on one");
}

void create_device(Player& player, args::vkCreateDevice& call) {
  const auto& physical = player.get<state::PhysicalDevice>(call.physicalDevice);
  const LiveInstance& instance = *physical.parent->private_data_as<LiveInstance>();
  player.apply();
  auto& device = player.model().created<state::Device>(call.pDevice);

  VkDeviceCreateInfo& info = *format::editable(call.pCreateInfo);
  check_group(info);
  format::remove_from_chain<VkDeviceGroupDeviceCreateInfo>(info);
  DeviceSupport support(instance, device);
  support.fit(info, player.capture().requirements());
  const std::string name = format::printable(support.properties().deviceName);
  if (!support.dropped_features().empty()) {
    player.warn(fmt::format("{} lacks features that the program enabled, so the replay may differ: {}", name,
                            fmt::join(support.dropped_features(), ", ")));
  }

  for (const auto& [recorded, stand_in] : support.depth_formats().stand_ins()) {
    player.warn(fmt::format("{} lacks {}, so {} stands in for it, and depth is rounded differently", name,
                            format::name_of(recorded), format::name_of(stand_in)));
  }

  auto owned = std::make_unique<LiveDevice>();
  LiveDevice& live = *owned;
  const auto get_families = instance.table.get<args::vkGetPhysicalDeviceQueueFamilyProperties>();
  live.queues.fit(info, physical.queue_families,
                  list<VkQueueFamilyProperties>(get_families, physical.handle_as<VkPhysicalDevice>()));

  VkDevice handle = VK_NULL_HANDLE;
  const VkResult result =
      instance.table.vkCreateDevice(physical.handle_as<VkPhysicalDevice>(), &info, nullptr, &handle);
  if (result == VK_ERROR_INITIALIZATION_FAILED && support.enables(kReplayExtension)) {
    throw Error("the device cannot be made; see the executor's message above");
  }
  format::check(result, "make the device");
  device.handle = bits_of(handle);
  device.private_data = std::move(owned);
  player.summary().device = name;
  player.summary().is_on_recording_driver = is_same_driver(physical.properties, support.properties());

  live.is_recording_driver = player.summary().is_on_recording_driver;
  live.device = handle;
  live.properties = support.properties();
  live.depth_formats = support.depth_formats();
  live.replays_addresses = support.replays_addresses();
  live.counts_precisely = support.counts_precisely();
  live.permissions = support.permissions();
  if (support.enables(kReplayExtension)) {
    live.set_buffer_address =
        reinterpret_cast<PFN_vkSetBufferAddressREPRISE>(vkGetDeviceProcAddr(handle, "vkSetBufferAddressREPRISE"));
  }
  if (!live.is_executor()) player.watchdog().start();
  instance.table.vkGetPhysicalDeviceMemoryProperties(physical.handle_as<VkPhysicalDevice>(), &live.memory);
  load_functions(live, instance, info);
  live.holds_blocked_work = live.queues.shares_queues() || player.options().takes_snapshot;
  live.own_work.emplace(device, live.table, first_queue(live, info), live.holds_blocked_work);
  live.image_reader.emplace(live.access());
}

void destroy_device(Player& player, args::vkDestroyDevice&) {
  player.device().own_work->release_and_idle(player.model());
  player.model().end_lives(player.record());
}

// The model keeps the recorded families, so each of these applies the call before it edits it.
void get_queue(Player& player, args::vkGetDeviceQueue& call) {
  player.apply();
  player.device().queues.translate(call.queueFamilyIndex, call.queueIndex);
  if (player.resolve()) player.invoke();
}

void get_queue2(Player& player, args::vkGetDeviceQueue2& call) {
  player.apply();
  VkDeviceQueueInfo2& info = *format::editable(call.pQueueInfo);
  player.device().queues.translate(info.queueFamilyIndex, info.queueIndex);
  if (player.resolve()) player.invoke();
}

void create_pool(Player& player, args::vkCreateCommandPool& call) {
  player.apply();
  format::editable(call.pCreateInfo)->queueFamilyIndex =
      player.device().queues.family(call.pCreateInfo->queueFamilyIndex);
  if (player.resolve()) player.invoke();
}

}  // namespace

constinit const Handlers kDeviceHandlers =
    Handlers::of<create_device, destroy_device, get_queue, get_queue2, create_pool>();

}  // namespace reprise::replayer
