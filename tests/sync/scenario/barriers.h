// Short names for stages, accesses and the barriers made of them.
#pragma once

#include "tests/sync/scenario/resources.h"

namespace reprise::sync {

using Stages = VkPipelineStageFlags2;
using Accesses = VkAccessFlags2;

inline constexpr Stages kNoStage = VK_PIPELINE_STAGE_2_NONE;
inline constexpr Stages kTopOfPipe = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT;
inline constexpr Stages kIndirect = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT;
inline constexpr Stages kIndexInput = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT;
inline constexpr Stages kAttributeInput = VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT;
inline constexpr Stages kVertexInput = VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT;
inline constexpr Stages kVertex = VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT;
inline constexpr Stages kEarlyTests = VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
inline constexpr Stages kFragment = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
inline constexpr Stages kLateTests = VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
inline constexpr Stages kColor = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
inline constexpr Stages kCompute = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
inline constexpr Stages kCopy = VK_PIPELINE_STAGE_2_COPY_BIT;
inline constexpr Stages kBlit = VK_PIPELINE_STAGE_2_BLIT_BIT;
inline constexpr Stages kClear = VK_PIPELINE_STAGE_2_CLEAR_BIT;
inline constexpr Stages kTransfer = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;
inline constexpr Stages kHost = VK_PIPELINE_STAGE_2_HOST_BIT;
inline constexpr Stages kBottomOfPipe = VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;
inline constexpr Stages kAllGraphics = VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT;
inline constexpr Stages kAllCommands = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

// One side of a barrier.
struct Scope {
  Stages stages = kNoStage;
  Accesses accesses = 0;
};

constexpr Scope operator|(Scope a, Scope b) {
  return {a.stages | b.stages, a.accesses | b.accesses};
}

inline constexpr Scope kNothing;
inline constexpr Scope kEverything{kAllCommands, VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
inline constexpr Scope kCopyRead{kCopy, VK_ACCESS_2_TRANSFER_READ_BIT};
inline constexpr Scope kCopyWrite{kCopy, VK_ACCESS_2_TRANSFER_WRITE_BIT};
inline constexpr Scope kBlitRead{kBlit, VK_ACCESS_2_TRANSFER_READ_BIT};
inline constexpr Scope kBlitWrite{kBlit, VK_ACCESS_2_TRANSFER_WRITE_BIT};
inline constexpr Scope kClearWrite{kClear, VK_ACCESS_2_TRANSFER_WRITE_BIT};
inline constexpr Scope kIndirectRead{kIndirect, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT};
inline constexpr Scope kAttributeRead{kAttributeInput, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT};
inline constexpr Scope kVertexRead{kVertex, VK_ACCESS_2_SHADER_READ_BIT};
inline constexpr Scope kFragmentRead{kFragment, VK_ACCESS_2_SHADER_STORAGE_READ_BIT};
inline constexpr Scope kFragmentWrite{kFragment, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT};
inline constexpr Scope kFragmentSample{kFragment, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT};
inline constexpr Scope kInputRead{kFragment, VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT};
inline constexpr Scope kColorRead{kColor, VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT};
inline constexpr Scope kColorWrite{kColor, VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};
inline constexpr Scope kLateDepthWrite{kLateTests, VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};
inline constexpr Scope kDepthTests{kEarlyTests | kLateTests, VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT |
                                                                 VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};
inline constexpr Scope kComputeRead{kCompute, VK_ACCESS_2_SHADER_STORAGE_READ_BIT};
inline constexpr Scope kComputeWrite{kCompute, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT};
inline constexpr Scope kComputeUniform{kCompute, VK_ACCESS_2_UNIFORM_READ_BIT};
inline constexpr Scope kComputeSample{kCompute, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT};
inline constexpr Scope kHostRead{kHost, VK_ACCESS_2_HOST_READ_BIT};
inline constexpr Scope kHostWrite{kHost, VK_ACCESS_2_HOST_WRITE_BIT};

// Global, unless it has a buffer or an image. The image's layout is the old one.
struct Barrier {
  Barrier handing_over(Family from, Family to) const;

  Scope source;
  Scope destination;
  Buffer buffer;
  Image image;
  VkImageLayout new_layout = kUndefined;
  uint32_t source_family = VK_QUEUE_FAMILY_IGNORED;
  uint32_t destination_family = VK_QUEUE_FAMILY_IGNORED;
};

// An execution dependency alone.
Barrier order(Stages source, Stages destination);
Barrier memory(Scope source, Scope destination);
Barrier on(const Buffer& buffer, Scope source, Scope destination);
Barrier transition(const Image& image, VkImageLayout new_layout, Scope source, Scope destination);

// Which of two forms of a call is made: that of Vulkan 1.0, or the later one whose name ends in 2.
enum class Form { kOriginal, kSecond };

// The narrowest masks of Vulkan 1.0 that cover the scope.
Scope in_original_bits(Scope scope);

}  // namespace reprise::sync
