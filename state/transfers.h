// What copies, blits, resolves, clears, buffer markers and copies of query results touch.
#pragma once

#include <functional>

#include "format/codec/record.h"
#include "state/model.h"
#include "state/range_set.h"

namespace reprise::state {

// One read or write of some bytes of a buffer, or of a box in some subresources of an image.
struct TransferAccess {
  bool is_of_image() const { return subresources.aspectMask != 0; }

  ObjectId resource{};
  bool is_write = false;

  Range bytes;
  bool has_gaps = false;         // it leaves out some of those
  bool is_unrepeatable = false;  // it writes values, such as times, that no replay will give again

  VkImageSubresourceRange subresources{};
  VkImageLayout layout{};
  VkOffset3D offset{};
  VkExtent3D extent{UINT32_MAX, UINT32_MAX, UINT32_MAX};
};

bool is_transfer(const format::RecordType& command);

// In the order of the command's regions, each with its read before its write.
void for_each_transfer_access(const Model& model, const format::Record& command,
                              const std::function<void(const TransferAccess&)>& visit);

}  // namespace reprise::state
