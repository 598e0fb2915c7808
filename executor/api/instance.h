#pragma once

#include "executor/api/extensions.h"
#include "executor/api/handle.h"

namespace reprise::executor {

// There is one, and what it offers is fixed.
struct PhysicalDevice {
  // The replay extension is offered only to a replay, so that a program which enables all that it finds keeps its
  // threads.
  std::span<const VkExtensionProperties> extensions() const {
    return kDeviceExtensions.first(kDeviceExtensions.size() - (is_for_replay ? 0 : 1));
  }

  Allocator allocator;  // the instance's
  bool is_for_replay;   // the instance's engine has the name of the replay extension
};

struct Instance {
  OwnedHandle<VkPhysicalDevice> physical_device;
};

}  // namespace reprise::executor
