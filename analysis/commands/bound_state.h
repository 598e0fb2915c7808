// What a command buffer has bound, and the attachments that it draws to.
#pragma once

#include "analysis/objects/pipelines.h"
#include "analysis/objects/render_passes.h"
#include "state/descriptors.h"
#include "state/resources.h"

namespace reprise::analysis {

// Of sets, vertex buffers or pushed descriptors: far more than any device allows.
constexpr uint32_t kMostSlots = 64;

// Takes a set's share from the front of a call's offsets.
inline std::span<const uint32_t> take_dynamic_offsets(const state::DescriptorSet* set,
                                                      std::span<const uint32_t>& offsets) {
  const state::SetLayout* layout = set ? set->descriptors.layout() : nullptr;
  const std::span<const uint32_t> own =
      offsets.first(std::min<size_t>(layout ? layout->dynamic_offset_count : 0, offsets.size()));
  offsets = offsets.subspan(own.size());
  return own;
}

struct BoundSet {
  struct Pushed {
    uint32_t binding;
    uint32_t element;
    state::Descriptor descriptor;
  };

  const state::DescriptorSet* set = nullptr;
  std::vector<uint32_t> dynamic_offsets;
  std::vector<Pushed> pushed;  // instead of a set
};

struct BindPoint {
  const state::Object* pipeline = nullptr;
  std::vector<BoundSet> sets;
  uint64_t walked_at = 0;  // the revision at which its descriptors were last walked, or 0 if it has changed since
};

struct BoundBuffer {
  ObjectId buffer{};
  Range range;
  uint64_t stride = 0;  // or the size of an index
};

struct BoundState {
  BindPoint graphics;
  BindPoint compute;
  std::vector<BoundBuffer> vertices;
  BoundBuffer indices;
  std::vector<BoundBuffer> feedback;

  std::vector<VertexBinding> vertex_input;  // these two are dynamic state
  uint8_t switches = 0;
};

// One aspect of an attachment.
struct Target {
  const state::Image* image = nullptr;
  Region region;  // the layers that are drawn to
  Box box;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  uint32_t color_index = 0;
  bool is_loaded = false;  // and so its layout has been checked

  // The tick at which a draw last did so. Repeating that adds nothing.
  Tick read_at = 0;
  Tick written_at = 0;
};

struct PassState {
  struct Resolve {
    Target from;
    Target to;
  };
  struct Store {
    Target target;
    VkAttachmentStoreOp operation;
  };

  // Of this subpass.
  std::vector<Target> drawn;
  std::vector<Resolve> resolves;
  std::vector<Store> stores;

  VkRect2D area{};
  uint32_t layers = 1;
  bool is_suspending = false;

  // With a render pass object.
  const TrackedRenderPass* definition = nullptr;
  std::vector<ObjectId> views;
  std::vector<ByAspect<VkImageLayout>> layouts;  // by attachment
};

}  // namespace reprise::analysis
