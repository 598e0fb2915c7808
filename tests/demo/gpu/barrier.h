// Pipeline barriers as values. Each has a name, by which it can be found in the source and weakened in a run.
#pragma once

#include <vulkan/vulkan.h>

#include <atomic>
#include <string>
#include <string_view>
#include <utility>

namespace reprise::demo {

// One side of a barrier: its synchronization scope, its access scope and, for an image, the layout.
struct Scope {
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_NONE;
  VkAccessFlags2 access = VK_ACCESS_2_NONE;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

constexpr Scope kColorWrite{
    VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
    VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
};
// Loading, blending and resolving also read the attachment.
constexpr Scope kColorAttachment{
    VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
    VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
};
constexpr Scope kDepthWrite{
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
};
constexpr Scope kDepthAttachment{
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
};
constexpr Scope kFragmentSampling{
    VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
    VK_ACCESS_2_SHADER_SAMPLED_READ_BIT,
    VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
};

// The queue families that a resource passes between.
struct Handoff {
  uint32_t from = VK_QUEUE_FAMILY_IGNORED;
  uint32_t to = VK_QUEUE_FAMILY_IGNORED;
};

// One mip level of an image.
struct Subresource {
  VkImage image = VK_NULL_HANDLE;
  VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t mip = 0;
};

// It covers `image` or `buffer`; with neither, it is a global memory barrier.
struct Barrier {
  std::string_view name;
  Subresource image;
  VkBuffer buffer = VK_NULL_HANDLE;
  Scope before;
  Scope after;
  Handoff handoff;
};

// A synchronization bug on request: the barriers of one name keep their layout transitions, but wait for nothing.
// Any thread may use it.
class BarrierFault {
 public:
  // An empty name matches no barrier.
  explicit BarrierFault(std::string name) : name_(std::move(name)) {}

  void apply(Barrier& barrier);
  bool was_applied() const { return applied_; }

 private:
  std::string name_;
  std::atomic<bool> applied_ = false;
};

// The argument of one vkCmdPipelineBarrier2, exactly as described.
class Dependency {
 public:
  explicit Dependency(const Barrier& barrier);
  Dependency(const Dependency&) = delete;
  Dependency& operator=(const Dependency&) = delete;

  const VkDependencyInfo* get() const { return &info_; }

 private:
  VkDependencyInfo info_{VK_STRUCTURE_TYPE_DEPENDENCY_INFO};
  VkMemoryBarrier2 memory_{};
  VkBufferMemoryBarrier2 buffer_{};
  VkImageMemoryBarrier2 image_{};
};

}  // namespace reprise::demo
