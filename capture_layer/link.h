// The layer's place in the loader's chain, for each instance and device. It works whether or not recording does.
#pragma once

#include <vulkan/vk_layer.h>

#include <atomic>
#include <map>
#include <mutex>

#include "capture_layer/memory/host_import.h"
#include "capture_layer/memory/poll_timer.h"
#include "capture_layer/memory/transfer_queue.h"
#include "capture_layer/stacks/call_origins.h"
#include "format/api/dispatch_table.h"
#include "state/image_reader.h"

namespace reprise::layer {

class QueueGate;
class Recorder;
struct InstanceLink;

struct Link {
  virtual ~Link() = default;

  // What a call is passed on to.
  PFN_vkVoidFunction next_function(format::RecordId command) const;

  const InstanceLink* instance = nullptr;  // of an instance: itself
  format::DispatchTable next;
  format::Enabled enabled;
  Recorder* recorder = nullptr;          // null if recording never started
  ObjectId device_id = ObjectId::kNone;  // none for an instance
  CallOrigins origins;                   // an instance's knows no layers
};

struct InstanceLink : Link {
  VkInstance handle = VK_NULL_HANDLE;
  PFN_vkGetInstanceProcAddr get_function = nullptr;
  PFN_GetPhysicalDeviceProcAddr get_physical_device_function = nullptr;
  std::vector<OtherLayer> other_layers;
  // By RecordId, what lies behind each function that the instance has given out. A program may get a device command
  // that way which its device denies having, such as one of an extension that it did not enable.
  std::array<std::atomic<PFN_vkVoidFunction>, format::kRecordIdCount> given_out{};
};

inline PFN_vkVoidFunction Link::next_function(format::RecordId command) const {
  return next[command] ? next[command] : instance->given_out[static_cast<size_t>(command)].load();
}

struct DeviceLink : Link {
  state::DeviceAccess access() const;

  VkDevice device = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  PFN_vkGetDeviceProcAddr get_function = nullptr;
  PFN_vkSetDeviceLoaderData set_loader_data = nullptr;

  VkPhysicalDeviceMemoryProperties memory{};
  uint64_t atom_size = 1;
  bool has_addresses = false;
  bool replays_addresses = false;  // the layer turned bufferDeviceAddressCaptureReplay on

  bool has_own_extension = false;  // the layer turned VK_EXT_external_memory_host on
  bool is_lost = false;            // under the recorder's lock

  HostImport host_import;
  std::unique_ptr<TransferQueue> transfer_queue;  // null where it would not help, or the device has none to spare
  std::optional<PollTimer> poll_timer;
  std::shared_ptr<QueueGate> gate;  // null if the whole run is captured

  std::mutex mutex;  // for what follows; never held across a call that can block
  std::map<VkQueue, state::ImageReader> image_readers;
};

// These take any dispatchable handle of the instance or device. Finding takes no lock.
Link& link_of(const void* dispatchable);
void add_link(const void* dispatchable, std::unique_ptr<Link> link);
std::unique_ptr<Link> remove_link(const void* dispatchable);

}  // namespace reprise::layer
