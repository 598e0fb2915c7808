// Memory, and the buffers and images that are bound to it.
#pragma once

#include <span>

#include "state/object.h"
#include "state/range_index.h"

namespace reprise::state {

struct Memory : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_DEVICE_MEMORY;
  ~Memory() override;

  // The size of a flush or an invalidate, for a driver that has the whole allocation mapped.
  uint64_t resolve_size(const VkMappedMemoryRange& range) const;

  bool is_host_visible() const { return (properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0; }
  void note_rebound(Range range, bool is_newly_opaque = false);

  // Which of some bytes are under a buffer or a linear image, and which under an optimal image.
  struct Coverage {
    RangeSet linear;
    RangeSet opaque;
  };
  Coverage coverage_of(const RangeSet& ranges) const;

  uint64_t size = 0;
  VkMemoryPropertyFlags properties = 0;  // on the recording device
  bool is_host_pointer = false;          // the program imported it, and so always has it mapped
  bool takes_any_buffer = true;          // it is neither dedicated nor external
  Range mapped;                          // by the program
  RangeIndex resources;
  RangeSet vacated;  // where buffers have been: another that is bound there finds their bytes

  // These are kept only for host-visible memory. The model's user empties the last two.
  RangeSet tiles;         // what tiles of sparse images have ever been bound to
  RangeSet rebound;       // where something has been bound or unbound
  RangeSet newly_opaque;  // where that was an optimal image being bound
};

struct Binding {
  Range in_resource() const { return Range::of(resource_offset, range.size()); }

  Memory* memory;
  Range range;  // in the memory
  uint64_t resource_offset;
};

// The layout of a subresource, and who owns it. See format::PartState.
struct LayoutAndOwner {
  bool operator==(const LayoutAndOwner&) const = default;

  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;
  uint32_t released_to = VK_QUEUE_FAMILY_IGNORED;
  VkImageLayout released_from = VK_IMAGE_LAYOUT_UNDEFINED;
};

struct Resource : Object {
  ~Resource() override;

  void bind(Memory& memory, Range range, uint64_t resource_offset);
  // For a sparse resource. The range is the resource's.
  void unbind(Range bytes);
  // Those that may hold some of these bytes of the resource.
  std::span<const Binding> bindings_near(Range bytes) const;

  // A buffer or a linear image: the host can make sense of its bytes.
  bool is_linear = true;
  bool is_exclusive = true;
  bool is_sparse = false;
  VkMemoryRequirements requirements{};
  std::vector<Binding> bindings;  // several for a disjoint image, and for a sparse resource, which sorts them
};

struct Buffer : Resource {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_BUFFER;
  uint64_t size = 0;
  VkBufferUsageFlags usage = 0;
  std::vector<std::pair<Range, LayoutAndOwner>> part_states;  // see effects.h; only of what has changed owner
};

// Calls `visit(memory, range, shift)` for each bound piece of some bytes. Less `shift`, that range is the buffer's.
template <class Visit>
void for_each_bound(const Resource& buffer, Range bytes, Visit visit) {
  for (const Binding& binding : buffer.bindings_near(bytes)) {
    const Range piece = bytes & binding.in_resource();
    const uint64_t shift = binding.range.begin - binding.resource_offset;
    if (!piece.empty()) visit(*binding.memory, Range{piece.begin + shift, piece.end + shift}, shift);
  }
}

struct Image : Resource {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_IMAGE;
  VkFormat format{};
  VkExtent3D extent{};
  uint32_t layers = 1;
  uint32_t mips = 1;
  VkImageType dimensions = VK_IMAGE_TYPE_2D;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageCreateFlags flags = 0;
  VkImageUsageFlags usage = 0;
  bool is_for_swapchain = false;  // it is bound to the memory of a swapchain's image

  // See effects.h. By mip and then by layer, and again for stencil beside depth. Empty until one has changed.
  std::vector<LayoutAndOwner> part_states;
  uint64_t changed_at = 0;  // the device's `layout_changes`
};

struct BufferView : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_BUFFER_VIEW;
  ObjectId buffer{};
  Range range;
};

struct ImageView : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_IMAGE_VIEW;
  ObjectId image{};
  VkImageSubresourceRange range{};
};

}  // namespace reprise::state
