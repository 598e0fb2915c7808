#pragma once

#include "executor/objects/memory.h"
#include "executor/texture/lazy_decoder.h"

namespace reprise::executor {

// Whatever its tiling and layout, an image is rows of texels, in one to three planes. Depth and stencil each have a
// plane. A compressed image has its blocks in the first; they are decoded into the others, and sampled from there.
struct Image {
 public:
  struct Level {
    size_t offset;
    Surface shape;  // with no base
  };
  struct Plane {
    // Of the blocks that are decoded into it, or else undefined.
    VkFormat decoded_from = VK_FORMAT_UNDEFINED;
    std::vector<Level> levels;
    std::unique_ptr<LazyDecoder> decoder;  // if it is decoded into, once the image is bound
  };

  explicit Image(const VkImageCreateInfo& info);

  void bind(Ref<DeviceMemory> memory, VkDeviceSize offset);
  // A sparse image is bound from the start, to an address space of its own.
  const Ref<DeviceMemory>& memory() const { return memory_; }

  // What a copy of this aspect moves.
  const Plane& stored(VkImageAspectFlags aspect) const;
  // What a view of this aspect and format reads.
  const Plane& viewed(VkImageAspectFlags aspect, VkFormat view_format) const;
  std::span<const Plane> decoded() const {
    return std::span(planes_).subspan(planes_.back().decoded_from ? 1 : planes_.size());
  }

  // These throw Error for what the image lacks. Every slice of a 3D image is in its one layer.
  Surface level(const Plane& plane, uint32_t index) const;
  Surface layers(const Plane& plane, const VkImageSubresourceLayers& subresource) const;
  VkImageSubresourceRange resolved(VkImageSubresourceRange range) const;

  const VkImageCreateFlags flags;
  const VkImageType type;
  const VkFormat format;
  const uint32_t level_count;
  const uint32_t layer_count;
  VkDeviceSize size = 0;
  DeviceProfile::Needs needs{};
  bool is_watched = false;  // texel by texel

 private:
  void add_plane(const VkImageCreateInfo& info, VkFormat plane_format, VkFormat decoded_from = VK_FORMAT_UNDEFINED);
  void add_decoders();

  std::vector<Plane> planes_;
  Ref<DeviceMemory> memory_;
  std::byte* data_ = nullptr;
};

}  // namespace reprise::executor
