#include "replayer/live.h"

#include <algorithm>
#include <map>

namespace reprise::replayer {
namespace {

// By object type, each command of the form (device, handle, allocator).
std::map<VkObjectType, format::RecordId> find_destroyers() {
  std::map<VkObjectType, format::RecordId> destroyers;
  for (const format::RecordType& type : format::kRecordTypes) {
    if (type.level != format::Level::kDevice || !type.has(format::RecordType::kDestroys)) continue;
    const format::Member& second = type.structure->members[1];
    if (second.has(format::Member::kDestroyed)) destroyers.emplace(second.object_type, type.id);
  }
  return destroyers;
}

}  // namespace

LiveInstance::~LiveInstance() {
  if (messenger) table.vkDestroyDebugUtilsMessengerEXT(instance, messenger, nullptr);
  if (instance) table.vkDestroyInstance(instance, nullptr);
}

LiveDevice::~LiveDevice() {
  restorer.reset();
  image_reader.reset();
  own_work.reset();
  if (device) table.vkDestroyDevice(device, nullptr);
}

void LiveDevice::finish_restoring() {
  if (restorer) restorer->finish();
  restorer.reset();
}

state::DeviceAccess LiveDevice::access() const {
  return {.table = &table,
          .device = device,
          .memory = memory,
          .family = [this](uint32_t recorded) { return queues.family(recorded); },
          .format = [this](VkFormat recorded) { return depth_formats.stand_in(recorded); }};
}

bool is_dispensable(std::string_view extension) {
  // The replay's own images still pass through the layout PRESENT_SRC.
  if (extension == VK_KHR_SWAPCHAIN_EXTENSION_NAME) return false;

  static constexpr std::string_view kParts[] = {"_surface",        "_display",
                                                "_swapchain",      "_present_id",
                                                "_present_wait",   "_incremental_present",
                                                "_hdr_metadata",   "_debug_",
                                                "_external_",      "_validation_",
                                                "_tooling_",       "_private_data",
                                                "_deferred_host_", "_portability_enumeration"};
  return std::any_of(std::begin(kParts), std::end(kParts),
                     [&](std::string_view part) { return extension.find(part) != std::string_view::npos; });
}

void destroy_handle(const state::Object& object) {
  static const std::map<VkObjectType, format::RecordId> destroyers = find_destroyers();
  const auto found = destroyers.find(object.type);
  if (found == destroyers.end() || object.handle == 0 || object.is_retrieved || !object.device) return;

  const LiveDevice& live = LiveDevice::of(object);
  // Every handle is passed as a pointer is.
  reinterpret_cast<PFN_vkDestroyBuffer>(live.table[found->second])(live.device, object.handle_as<VkBuffer>(), nullptr);
}

}  // namespace reprise::replayer
