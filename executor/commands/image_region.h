#pragma once

#include "executor/objects/image.h"

namespace reprise::executor {

// The width and height, in texels, of what the image stores as one: 4 if it is compressed, or else 1.
uint32_t block_size_of(const Image& image);

// A box of one aspect and level of an image, as a transfer command names it.
struct ImageRegion {
  // Throws Error unless all of it is inside. The extent's depth is ignored unless the image is 3D.
  ImageRegion(const Image& image, const VkImageSubresourceLayers& layers, VkOffset3D offset, VkExtent3D extent);

  uint32_t block() const { return block_size_of(image); }
  // After its blocks have been written. It adds nothing unless the image is compressed.
  void add_decoding(CommandBuffer& commands) const;

  const Image& image;
  const VkImageSubresourceLayers layers;
  VkOffset3D first_block;
  Surface surface;
};

// Calls `visit` with a region's source and destination subresources, for one aspect at a time.
template <class Region, class Visit>
void for_each_aspect(const Region& region, Visit visit) {
  VkImageSubresourceLayers from = region.srcSubresource;
  VkImageSubresourceLayers to = region.dstSubresource;
  for (VkImageAspectFlags left = region.srcSubresource.aspectMask; left != 0; left &= left - 1) {
    from.aspectMask = to.aspectMask = left & -left;
    visit(from, to);
  }
}

// For a command that takes the texels of a plane as they are in memory. The command buffer must keep the image.
void require_decoded(CommandBuffer& commands, const Image::Plane& plane, uint32_t level);

}  // namespace reprise::executor
