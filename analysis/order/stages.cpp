#include "analysis/order/stages.h"

#include <array>
#include <cassert>

#include "format/text/json.h"

namespace reprise::analysis {
namespace {

using enum Stage;

struct StageInfo {
  VkPipelineStageFlags2 flag;
  VkPipelineStageFlags2 groups;  // the masks that stand for several stages, among them this one
  VkAccessFlags2 accesses;
  const char* words;
};

constexpr VkFlags64 kGraphics = VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT;
constexpr VkFlags64 kInput = kGraphics | VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT;
constexpr VkFlags64 kEarlyShader = kGraphics | VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT;
constexpr VkFlags64 kTransfer = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;

constexpr VkFlags64 kShaderReads = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
constexpr VkFlags64 kOfShaders = kShaderReads | VK_ACCESS_2_UNIFORM_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
constexpr VkFlags64 kOfTests =
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
constexpr VkFlags64 kOfTransfers = VK_ACCESS_2_TRANSFER_READ_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT;
constexpr VkFlags64 kCounterRead = VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT;
constexpr VkFlags64 kFeedbackWrites =
    VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT;
constexpr VkFlags64 kWrites = VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
                              VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT |
                              VK_ACCESS_2_HOST_WRITE_BIT | kFeedbackWrites;

// The specification's table "Supported access types".
constexpr StageInfo kStages[kStageCount] = {
    {0, 0, 0, "no stage"},
    {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, kGraphics, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT | kCounterRead,
     "draw indirect"},
    {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, kInput, VK_ACCESS_2_INDEX_READ_BIT, "index input"},
    {VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, kInput, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "vertex input"},
    {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, kEarlyShader, kOfShaders, "vertex shader"},
    {VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, kEarlyShader, kOfShaders, "tessellation control shader"},
    {VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, kEarlyShader, kOfShaders,
     "tessellation evaluation shader"},
    {VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, kEarlyShader, kOfShaders, "geometry shader"},
    {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, kGraphics, kFeedbackWrites | kCounterRead, "transform feedback"},
    {VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, kEarlyShader, kOfShaders, "task shader"},
    {VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, kEarlyShader, kOfShaders, "mesh shader"},
    {VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, kGraphics,
     VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR, "shading rate"},
    {VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, kGraphics, kOfTests, "early fragment tests"},
    {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, kGraphics, kOfShaders | VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT,
     "fragment shader"},
    {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, kGraphics, kOfTests, "late fragment tests"},
    {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, kGraphics,
     VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "color attachment output"},
    {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, 0, kOfShaders, "compute shader"},
    {VK_PIPELINE_STAGE_2_COPY_BIT, kTransfer, kOfTransfers, "copy"},
    {VK_PIPELINE_STAGE_2_BLIT_BIT, kTransfer, kOfTransfers, "blit"},
    {VK_PIPELINE_STAGE_2_RESOLVE_BIT, kTransfer, kOfTransfers, "resolve"},
    {VK_PIPELINE_STAGE_2_CLEAR_BIT, kTransfer, VK_ACCESS_2_TRANSFER_WRITE_BIT, "clear"},
    {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, kGraphics, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT,
     "conditional rendering"},
    {0, 0, VK_ACCESS_2_MEMORY_WRITE_BIT, "no stage"},
    {VK_PIPELINE_STAGE_2_HOST_BIT, 0, VK_ACCESS_2_HOST_READ_BIT | VK_ACCESS_2_HOST_WRITE_BIT, "host"},
    {0, 0, VK_ACCESS_2_MEMORY_READ_BIT, "presentation engine"},
};

// Each in its logical order, which is that of the enumeration.
constexpr StageMask kFragmentStages = mask_of(kShadingRate, kEarlyTests, kFragmentShader, kLateTests, kColorOutput);
constexpr StageMask kPipelines[] = {
    mask_of(kDrawIndirect, kIndexInput, kVertexInput, kVertexShader, kControlShader, kEvaluationShader, kGeometryShader,
            kTransformFeedback) |
        kFragmentStages,
    mask_of(kDrawIndirect, kTaskShader, kMeshShader) | kFragmentStages,
    mask_of(kDrawIndirect, kComputeShader),
};

struct UseTable {
  constexpr UseTable() {
    for (size_t stage = 0; stage < kStageCount; ++stage) {
      first[stage] = count;
      for (VkFlags64 left = kStages[stage].accesses; left != 0; left &= left - 1, ++count) {
        stages[count] = static_cast<Stage>(stage);
        accesses[count] = left & -left;
        of_stage[stage] |= UseMask{1} << count;
        of_access[std::countr_zero(left)] |= UseMask{1} << count;
        if (accesses[count] & (kWrites | VK_ACCESS_2_MEMORY_WRITE_BIT)) writes |= UseMask{1} << count;
      }
    }
  }

  uint8_t count = 0;
  std::array<Stage, kMostUses> stages{};
  std::array<VkAccessFlags2, kMostUses> accesses{};
  std::array<uint8_t, kStageCount> first{};
  std::array<UseMask, kStageCount> of_stage{};
  std::array<UseMask, 64> of_access{};  // by bit
  UseMask writes = 0;
};
constexpr UseTable kUses;

const StageInfo& info_of(Stage stage) {
  return kStages[static_cast<size_t>(stage)];
}

const format::Enum* enumeration_of(VkStructureType structure, const char* member) {
  return format::find_chained(structure)->find(member)->enumeration;
}

const format::Struct& original_barrier() {
  return *format::record_type(format::RecordId::vkCmdPipelineBarrier).structure;
}

}  // namespace

StageMask named_stages(VkPipelineStageFlags2 mask) {
  StageMask stages = mask & VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT ? kDeviceStages : 0;
  for (size_t i = 0; i < kStageCount; ++i) {
    if (mask & (kStages[i].flag | kStages[i].groups)) stages |= StageMask{1} << i;
  }
  return stages;
}

bool has_unknown_bits(const Masks& masks) {
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT |
                                 VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;
  VkAccessFlags2 accesses = VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT |
                            VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT;
  for (const StageInfo& each : kStages) {
    stages |= each.flag | each.groups;
    accesses |= each.accesses;
  }
  return ((masks.src_stages | masks.dst_stages) & ~stages) || ((masks.src_accesses | masks.dst_accesses) & ~accesses);
}

StageMask first_scope_of(VkPipelineStageFlags2 mask) {
  StageMask scope = named_stages(mask) | mask_of(kStart);
  if (mask & VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT) scope |= kDeviceStages;

  StageMask earlier = 0;
  for (const StageMask pipeline : kPipelines) {
    if (scope & pipeline) earlier |= pipeline & (std::bit_floor(scope & pipeline) - 1);
  }
  return scope | earlier;
}

StageMask second_scope_of(VkPipelineStageFlags2 mask) {
  StageMask scope = named_stages(mask) | mask_of(kEnd);
  if (mask & VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT) scope |= kDeviceStages;

  StageMask later = 0;
  for (const StageMask pipeline : kPipelines) {
    const StageMask named = scope & pipeline;
    later |= pipeline & -(named & -named);
  }
  return scope | later;
}

Use use_of(Stage stage, VkAccessFlags2 access) {
  const VkAccessFlags2 all = info_of(stage).accesses;
  assert(std::has_single_bit(all & access));
  return static_cast<Use>(kUses.first[static_cast<size_t>(stage)] + std::popcount(all & (access - 1)));
}

Stage stage_of(Use use) {
  return kUses.stages[static_cast<size_t>(use)];
}

VkAccessFlags2 access_of(Use use) {
  return kUses.accesses[static_cast<size_t>(use)];
}

bool is_write(Use use) {
  return (kUses.writes & mask_of(use)) != 0;
}

UseMask access_scope_of(VkPipelineStageFlags2 stages, VkAccessFlags2 accesses) {
  if (accesses & VK_ACCESS_2_MEMORY_READ_BIT)
    accesses |= ~(kWrites | VK_ACCESS_2_SHADER_WRITE_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT);
  if (accesses & VK_ACCESS_2_MEMORY_WRITE_BIT) accesses |= kWrites;
  if (accesses & VK_ACCESS_2_SHADER_READ_BIT) accesses |= kShaderReads;
  if (accesses & VK_ACCESS_2_SHADER_WRITE_BIT) accesses |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
  if (accesses & VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT)
    accesses |= VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT;

  UseMask scope = 0;
  for_each_bit(accesses, [&](int access) { scope |= kUses.of_access[access]; });
  return scope & uses_in(named_stages(stages) & ~mask_of(kEnd));
}

UseMask uses_in(StageMask stages) {
  UseMask uses = 0;
  for_each_bit(stages, [&](int stage) { uses |= kUses.of_stage[stage]; });
  return uses;
}

StageMask stages_that_write(UseMask uses) {
  StageMask stages = 0;
  for_each_use(uses & kUses.writes, [&](int use) { stages |= mask_of(kUses.stages[use]); });
  return stages;
}

VkPipelineStageFlags2 flag_of(Stage stage, MaskForm form) {
  const StageInfo& info = info_of(stage);
  return form == MaskForm::kOriginal && info.flag > UINT32_MAX ? info.groups & ~kGraphics : info.flag;
}

VkAccessFlags2 narrowest_accesses(UseMask uses, MaskForm form) {
  VkAccessFlags2 accesses = 0;
  for_each_use(uses & ~uses_in(mask_of(kEnd, kPresent)), [&](int use) { accesses |= kUses.accesses[use]; });
  if (form == MaskForm::kSecond) return accesses;

  if (accesses & kShaderReads) accesses |= VK_ACCESS_2_SHADER_READ_BIT;
  if (accesses & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) accesses |= VK_ACCESS_2_SHADER_WRITE_BIT;
  return accesses & UINT32_MAX;
}

std::string stage_names(VkPipelineStageFlags2 mask, MaskForm form) {
  if (form == MaskForm::kSecond)
    return format::flag_names(enumeration_of(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, "srcStageMask"), mask);
  return format::flag_names(original_barrier().find("srcStageMask")->enumeration, mask);
}

std::string access_names(VkAccessFlags2 mask, MaskForm form) {
  if (form == MaskForm::kSecond)
    return format::flag_names(enumeration_of(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, "srcAccessMask"), mask);
  return format::flag_names(original_barrier().find("pMemoryBarriers")->structure->find("srcAccessMask")->enumeration,
                            mask);
}

std::string layout_name(VkImageLayout layout) {
  return format::name_of(*original_barrier().find("pImageMemoryBarriers")->structure->find("oldLayout")->enumeration,
                         layout);
}

std::string shortened(std::string names) {
  for (const std::string_view part :
       {"VK_PIPELINE_STAGE_2_", "VK_PIPELINE_STAGE_", "VK_ACCESS_2_", "VK_ACCESS_", "VK_IMAGE_LAYOUT_", "_BIT"}) {
    for (size_t at = names.find(part); at != std::string::npos; at = names.find(part)) names.erase(at, part.size());
  }
  return names.empty() || names == "0" ? "NONE" : names;
}

const char* words_for(Stage stage) {
  return info_of(stage).words;
}

}  // namespace reprise::analysis
