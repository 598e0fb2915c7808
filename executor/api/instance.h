#pragma once

#include "executor/api/handle.h"

namespace reprise::executor {

// There is one, and what it offers is fixed.
struct PhysicalDevice {
  Allocator allocator;  // the instance's
};

struct Instance {
  OwnedHandle<VkPhysicalDevice> physical_device;
};

}  // namespace reprise::executor
