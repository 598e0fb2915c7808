#pragma once

#include <array>

#include "analysis/command.h"
#include "state/render_passes.h"
#include "state/spirv/reflection.h"

namespace reprise::analysis {

using state::Pixels;
using state::Range;
using state::SubpassMask;

// Weakest first. docs/check.md defines them.
enum class Certainty : uint8_t { kPossible, kLikely, kCertain };

// Why a command touches memory.
enum class Role : uint8_t {
  kPlain,
  kDescriptor,
  kAddress,
  kTransition,
  kInputAttachment,
  // These four are in rasterization order within a subpass.
  kLoad,
  kDraw,
  kResolve,
  kStore,
};

// Texels of a subresource. The default is all of them.
struct Box {
  static Box of(VkOffset3D offset, VkExtent3D extent);

  bool overlaps(const Box& other) const;
  bool contains(const Box& other) const;
  bool operator==(const Box&) const = default;

  std::array<int32_t, 3> begin = {0, 0, 0};
  std::array<int32_t, 3> end = {INT32_MAX, INT32_MAX, INT32_MAX};
};

// The part of a buffer or an image that a command or a barrier names.
struct Region {
  bool is_image() const { return subresources.aspectMask != 0; }
  bool operator==(const Region& other) const;

  ObjectId resource{};
  Range bytes;
  VkImageSubresourceRange subresources{};
};

struct Access {
  bool is_transition() const { return role == Role::kTransition; }
  bool is_of_attachment() const { return role >= Role::kLoad; }
  // What is loaded is then written too.
  UseMask uses_to_make_visible() const;
  // "sampled read (set 1, binding 4)".
  std::string words() const;

  Ref<const Command> command;
  Point point;
  Use use{};
  Role role = Role::kPlain;
  Certainty certainty = Certainty::kCertain;
  bool is_atomic = false;
  ObjectId resource{};
  Box box;

  uint32_t set = 0;  // of a descriptor
  uint32_t binding = 0;
  uint64_t dependency = 0;  // of a transition: its number in the queue's log

  Pixels pixels = Pixels::kUnknown;        // of a fragment shader's descriptor, or of a transition by region
  bool is_in_rasterization_order = false;  // of an input attachment
  SubpassMask subpasses = 0;               // of a load, a store or a resolve: those that use its attachment
};

// These have no stage that Vulkan names.
inline Use transition_use() {
  return use_of(Stage::kEnd, VK_ACCESS_2_MEMORY_WRITE_BIT);
}
inline Use presentation_use() {
  return use_of(Stage::kPresent, VK_ACCESS_2_MEMORY_READ_BIT);
}

}  // namespace reprise::analysis
