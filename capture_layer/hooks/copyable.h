#pragma once

#include "capture_layer/link.h"
#include "format/codec/arena.h"

namespace reprise::layer {

// What the driver is given: on a device that may need a snapshot, with the usage to be copied.
VkBufferCreateInfo copyable(const DeviceLink& link, VkBufferCreateInfo info);
VkImageCreateInfo copyable(const DeviceLink& link, VkImageCreateInfo info, format::Arena& arena);

}  // namespace reprise::layer
