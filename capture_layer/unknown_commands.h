#pragma once

#include "format/api/vulkan.h"

namespace reprise::layer {

// For a device command that the tables lack. The layer tells programs that the device has no such command, but one may
// call it all the same. The result passes such a call on to `next`, and has the capture say that it is missing.
// Null if there are too many of them.
PFN_vkVoidFunction in_front_of_unknown(PFN_vkVoidFunction next, const char* name);

}  // namespace reprise::layer
