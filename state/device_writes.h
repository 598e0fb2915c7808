#pragma once

#include <map>

#include "state/command_buffer.h"
#include "state/model.h"
#include "state/resources.h"

namespace reprise::state {

// What some submitted work may write in one allocation. Its ranges are those of buffers and linear images.
struct WrittenRanges {
  RangeSet every_byte;
  RangeSet some_bytes;
  RangeSet unrepeatable;  // part of `some_bytes`
};

// By allocation, for host-visible memory only.
using DeviceWrites = std::map<ObjectId, WrittenRanges>;

// What the command buffers write if they are submitted now.
DeviceWrites find_device_writes(const Model& model, std::span<const ObjectId> command_buffers);

}  // namespace reprise::state
