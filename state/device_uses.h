#pragma once

#include <map>
#include <optional>
#include <span>

#include "state/model.h"
#include "state/range_set.h"

namespace reprise::state {

// By allocation, for host-visible memory only.
using DeviceUses = std::map<ObjectId, RangeSet>;

// The bytes that the command buffers can read or write if they are submitted now. It decodes every command, so it is
// for memory that the kernel cannot watch. None if a buffer was begun before the model's `follows_uses` was set.
std::optional<DeviceUses> find_device_uses(const Model& model, std::span<const ObjectId> command_buffers);

}  // namespace reprise::state
