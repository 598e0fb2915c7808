#pragma once

// A snapshot copies every buffer and image, so they are made with the usage for that.

#include "format/codec/record.h"

namespace reprise::snapshot {

constexpr VkBufferUsageFlags copyable_buffer(VkBufferUsageFlags usage) {
  return usage | VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
}

// A transient attachment can have no other usage. Imageless framebuffers must agree with their images.
constexpr VkImageUsageFlags copyable_image(VkImageUsageFlags usage) {
  const bool is_transient = (usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) != 0;
  return is_transient ? usage : usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
}

// Edits every usage of a buffer or an image that a decoded call has.
void change_usages(const format::Record& record, VkBufferUsageFlags (*buffer)(VkBufferUsageFlags) = copyable_buffer,
                   VkImageUsageFlags (*image)(VkImageUsageFlags) = copyable_image);

}  // namespace reprise::snapshot
