// Pipeline stages and access types as small numbers, and what Vulkan's masks mean in them.
#pragma once

#include <bit>
#include <string>

#include "format/api/vulkan.h"

namespace reprise::analysis {

// kStart and kEnd are where operations with no stage of their own are ordered, such as layout transitions. Every first
// scope has kStart and every second scope kEnd; only "all commands" has both.
enum class Stage : uint8_t {
  kStart,
  kDrawIndirect,
  kIndexInput,
  kVertexInput,
  kVertexShader,
  kControlShader,
  kEvaluationShader,
  kGeometryShader,
  kTransformFeedback,
  kTaskShader,
  kMeshShader,
  kShadingRate,
  kEarlyTests,
  kFragmentShader,
  kLateTests,
  kColorOutput,
  kComputeShader,
  kCopy,
  kBlit,
  kResolve,
  kClear,
  kCondition,
  kEnd,
  kHost,
  kPresent,
};
constexpr size_t kStageCount = static_cast<size_t>(Stage::kPresent) + 1;

using StageMask = uint32_t;

template <class... More>
constexpr StageMask mask_of(Stage stage, More... more) {
  return ((StageMask{1} << static_cast<int>(stage)) | ... | mask_of(more));
}
constexpr StageMask kDeviceStages = mask_of(Stage::kHost) - 1;
constexpr StageMask kFramebufferStages =
    mask_of(Stage::kEarlyTests, Stage::kFragmentShader, Stage::kLateTests, Stage::kColorOutput);
static_assert(kStageCount <= 8 * sizeof(StageMask));

// Calls `visit` with the index of each bit.
template <class Visit>
void for_each_bit(uint64_t mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) visit(std::countr_zero(mask));
}

// A synchronization scope has the stages that a mask names, and those logically earlier or later.
StageMask named_stages(VkPipelineStageFlags2 mask);
StageMask first_scope_of(VkPipelineStageFlags2 mask);
StageMask second_scope_of(VkPipelineStageFlags2 mask);

// One type of access in one stage.
enum class Use : uint8_t {};
constexpr size_t kMostUses = 128;
__extension__ using UseMask = unsigned __int128;

constexpr UseMask mask_of(Use use) {
  return UseMask{1} << static_cast<int>(use);
}

template <class Visit>
void for_each_use(UseMask uses, Visit visit) {
  for_each_bit(static_cast<uint64_t>(uses), visit);
  for_each_bit(static_cast<uint64_t>(uses >> 64), [&](int bit) { visit(64 + bit); });
}

// The stage must be able to make the access.
Use use_of(Stage stage, VkAccessFlags2 access);
Stage stage_of(Use use);
VkAccessFlags2 access_of(Use use);
bool is_write(Use use);

// An access scope has only the stages that a mask names.
UseMask access_scope_of(VkPipelineStageFlags2 stages, VkAccessFlags2 accesses);
UseMask uses_in(StageMask stages);
StageMask stages_that_write(UseMask uses);

// The four masks of a barrier or a subpass dependency.
struct Masks {
  VkPipelineStageFlags2 src_stages = 0;
  VkAccessFlags2 src_accesses = 0;
  VkPipelineStageFlags2 dst_stages = 0;
  VkAccessFlags2 dst_accesses = 0;
};

// Whether they have a stage or an access that the tables here lack.
bool has_unknown_bits(const Masks& masks);

// Whether masks are of the original 32-bit types, or of synchronization2's.
enum class MaskForm : uint8_t { kOriginal, kSecond };

// The narrowest bit of that form. A stage that Vulkan has no name for has none.
VkPipelineStageFlags2 flag_of(Stage stage, MaskForm form = MaskForm::kSecond);
VkAccessFlags2 narrowest_accesses(UseMask uses, MaskForm form);

// "VK_PIPELINE_STAGE_2_COPY_BIT|VK_PIPELINE_STAGE_2_BLIT_BIT".
std::string stage_names(VkPipelineStageFlags2 mask, MaskForm form = MaskForm::kSecond);
std::string access_names(VkAccessFlags2 mask, MaskForm form = MaskForm::kSecond);
std::string layout_name(VkImageLayout layout);
// "COPY|BLIT", from any of those.
std::string shortened(std::string names);
// "late fragment tests".
const char* words_for(Stage stage);

}  // namespace reprise::analysis
