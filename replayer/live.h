// The replay's side of the model's instances and devices.
#pragma once

#include "format/api/executor_extension.h"
#include "replayer/fit/depth_formats.h"
#include "replayer/fit/heaps.h"
#include "replayer/fit/permissions.h"
#include "replayer/fit/queue_map.h"
#include "replayer/own_work.h"
#include "snapshot/restorer.h"
#include "state/held_work.h"
#include "state/image_reader.h"

namespace reprise::replayer {

struct LiveInstance : state::PrivateData {
  ~LiveInstance() override;

  VkInstance instance = VK_NULL_HANDLE;
  format::DispatchTable table;
  format::Enabled enabled;
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
};

struct LiveDevice : state::PrivateData {
  static LiveDevice& of(const state::Object& object) { return *object.device->private_data_as<LiveDevice>(); }
  ~LiveDevice() override;

  state::DeviceAccess access() const;
  // Blocks until a snapshot's contents are in place.
  void finish_restoring();

  VkDevice device = VK_NULL_HANDLE;
  format::DispatchTable table;
  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceMemoryProperties memory{};
  bool is_recording_driver = false;
  bool can_dedicate = false;       // it has VK_KHR_dedicated_allocation in some form
  bool can_push = false;           // it has VK_KHR_push_descriptor
  bool counts_precisely = false;   // occlusionQueryPrecise is enabled
  bool replays_addresses = false;  // the recorded opaque capture addresses can be asked for

  // The executor gives its reasons on standard error, and answers to any address that it is told to.
  bool is_executor() const { return set_buffer_address != nullptr; }
  PFN_vkSetBufferAddressREPRISE set_buffer_address = nullptr;

  Heaps heaps{memory};
  QueueMap queues;
  DepthFormats depth_formats;
  Permissions permissions;
  bool holds_blocked_work = false;
  state::HeldWork held_work;
  std::optional<OwnWork> own_work;
  std::optional<state::ImageReader> image_reader;
  std::optional<snapshot::Restorer> restorer;  // during a snapshot
};

// Whether the replay stands in for an extension or has no use for it, so that the driver need not have it.
bool is_dispensable(std::string_view extension);
inline bool is_dispensable(const format::RecordType& command) {
  return is_dispensable(command.names.front().provider);
}

// Destroys an object that a vkDestroy* or vkFreeMemory would. Does nothing to one that goes with its parent.
void destroy_handle(const state::Object& object);

}  // namespace reprise::replayer
