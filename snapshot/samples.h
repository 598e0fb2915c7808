#pragma once

#include <map>

#include "state/scratch.h"

namespace reprise::snapshot {

// Moves the samples of a multisampled image to and from a buffer, as no transfer can. The image is copied to one that
// shaders can use, with integers of the same size for a colour format, so it needs only transfer usage and every bit
// survives. The buffer is laid out as shaders/samples.glsl says, with depth as floats.
class SampleMover {
 public:
  // One aspect of one layer, in the layout GENERAL.
  struct Band {
    VkImage image;
    VkFormat format;
    VkSampleCountFlagBits samples;
    VkImageSubresource subresource;
    VkRect2D area;
  };

  // The scratch's queue must be able to draw and to dispatch.
  SampleMover(state::Scratch& scratch, VkBuffer buffer) : scratch_(scratch), buffer_(buffer) {}

  // Of one texel's samples in the buffer, or 0 if they cannot be moved.
  static uint32_t texel_size(VkFormat format, VkSampleCountFlagBits samples);

  void read(const Band& band, uint64_t offset);
  void write(const Band& band, uint64_t offset);

 private:
  struct StandIn {
    VkFormat format{};
    VkImage image = VK_NULL_HANDLE;
    VkDescriptorSet set = VK_NULL_HANDLE;
    VkPipeline pipeline = VK_NULL_HANDLE;
    VkRenderPass pass = VK_NULL_HANDLE;  // these two are for writing
    VkFramebuffer framebuffer = VK_NULL_HANDLE;
  };

  enum class Direction { kRead, kWrite };

  const StandIn& stand_in_for(const Band& band, Direction direction);
  void make_layouts();
  VkImageView make_view(const StandIn& stand_in, VkImageAspectFlags aspects);
  VkDescriptorSet make_set(VkImageView view);
  void prepare_to_read(const Band& band, StandIn& stand_in);
  void make_pass(const Band& band, StandIn& stand_in);
  void prepare_to_write(const Band& band, StandIn& stand_in);

  void copy(const Band& band, const StandIn& stand_in, Direction direction);
  void bind(VkPipelineBindPoint point, const StandIn& stand_in);
  void push(const Band& band, uint64_t offset, uint32_t chosen);

  state::Scratch& scratch_;
  VkBuffer buffer_;
  VkDescriptorSetLayout set_layout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  std::map<std::tuple<Direction, VkFormat, uint32_t, VkImageAspectFlags, uint32_t, uint32_t>, StandIn> stand_ins_;
};

}  // namespace reprise::snapshot
