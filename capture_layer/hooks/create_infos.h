#pragma once

#include "capture_layer/link.h"
#include "format/codec/arena.h"

namespace reprise::layer {

// A buffer or an image as the driver is asked for it. The capture has the program's own request.
template <class Info>
struct DriverRequest {
  Info info;
  uint32_t barred_types = 0;  // memory types that the program must not be offered for it
};

// These add the usage that a snapshot needs, the flag for repeatable addresses, and what imported memory demands.
DriverRequest<VkBufferCreateInfo> request_for(const DeviceLink& link, VkBufferCreateInfo info, format::Arena& arena);
DriverRequest<VkImageCreateInfo> request_for(const DeviceLink& link, VkImageCreateInfo info, format::Arena& arena);

}  // namespace reprise::layer
