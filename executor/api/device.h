#pragma once

#include <optional>
#include <unordered_map>

#include "executor/api/entry.h"
#include "executor/api/extensions.h"
#include "executor/jit/routines.h"
#include "executor/objects/address_book.h"
#include "executor/queues/watchdog.h"
#include "executor/queues/workers.h"
#include "format/api/executor_extension.h"

namespace reprise::executor {

class TaskGraph;

struct Device {
 public:
  Device(const VkDeviceCreateInfo& info, const Allocator& allocator, const Settings& settings);
  ~Device();

  // Null for a queue that was not asked for.
  VkQueue queue(uint32_t family, uint32_t index) const;
  bool is_idle() const;

  // Call it after anything that a queue may have been waiting for. On an ordered device, the queues run here.
  void let_work_run();

  // A wait of the host. Gives VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  VkResult wait(uint64_t nanoseconds, const std::function<bool()>& is_done);

  // In nanoseconds. On an ordered device it counts the times that it was asked for.
  uint64_t timestamp();

  const Allocator allocator;
  const ExtensionNames extensions;
  const bool is_ordered;  // with kReplayExtension
  const bool binds_sparsely;

  Monitor monitor;
  Routines routines;
  Workers workers;
  AddressBook addresses;
  std::atomic<VkDeviceSize> heap_usage[2] = {};

  // What a replay has asked for.
  CallIndex submit{};
  std::unique_ptr<TaskGraph> tasks;
  std::unordered_map<uint64_t, std::vector<std::byte>> saved_contents;
  std::function<void(ExecutedCall, Footprint)> take_footprint;

 private:
  struct OwnQueue {
    uint32_t family;
    uint32_t index;
    OwnedHandle<VkQueue> handle;
  };

  std::vector<OwnQueue> queues_;
  std::optional<Watchdog> watchdog_;
  uint64_t virtual_time_ = 0;
};

// vkCreate* and vkDestroy* for an object that is made from its info alone, or from the device and its info.
template <class Handle, class Info>
void create_object(Device& device, const Info& info, const VkAllocationCallbacks* callbacks, Handle& handle) {
  handle = VK_NULL_HANDLE;
  Ref<Object<Handle>> object;
  if constexpr (std::is_constructible_v<Object<Handle>, Device&, const Info&>) {
    object = std::make_shared<Object<Handle>>(device, info);
  } else {
    object = std::make_shared<Object<Handle>>(info);
  }
  handle = make_handle<Handle>(device.allocator.or_given(callbacks), std::move(object));
}

template <class Handle>
void destroy_object(VkDevice, Handle handle, const VkAllocationCallbacks* callbacks) {
  destroy_handle(handle, callbacks);
}

#define REPRISE_LIFETIME_ENTRIES(Name)                                          \
  REPRISE_ENTRY(vkCreate##Name, create_object<Vk##Name, Vk##Name##CreateInfo>), \
      REPRISE_ENTRY(vkDestroy##Name, destroy_object<Vk##Name>)

}  // namespace reprise::executor
