#pragma once

#include "executor/api/handle.h"

namespace reprise::executor {

// For an image of the program's that is bound to one of a swapchain's. Throws Error if there is no such image.
Ref<DeviceMemory> memory_of(VkSwapchainKHR swapchain, uint32_t index);

}  // namespace reprise::executor
