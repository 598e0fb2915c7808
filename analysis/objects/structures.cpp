// The chained structures that the analysis follows. Any other that describes work may touch or order something unseen.
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

template <class... Structures>
constexpr std::array<VkStructureType, sizeof...(Structures)> kTypesOf = {format::kStructureType<Structures>...};

constexpr auto kFollowed =
    kTypesOf<VkAttachmentDescriptionStencilLayout, VkAttachmentReferenceStencilLayout,
             VkFragmentShadingRateAttachmentInfoKHR, VkMemoryBarrier2, VkRenderPassAttachmentBeginInfo,
             VkRenderPassMultiviewCreateInfo, VkRenderingFragmentShadingRateAttachmentInfoKHR,
             VkSubpassDescriptionDepthStencilResolve, VkTimelineSemaphoreSubmitInfo>;

// These change neither what is touched nor in what order.
constexpr auto kWithoutBearing =
    kTypesOf<VkAmigoProfilingSubmitInfoSEC, VkDeviceGroupBindSparseInfo, VkDeviceGroupRenderPassBeginInfo,
             VkDeviceGroupSubmitInfo, VkFramebufferAttachmentsCreateInfo, VkMultiviewPerViewAttributesInfoNVX,
             VkPerformanceQuerySubmitInfoKHR, VkProtectedSubmitInfo, VkRenderPassCreationControlEXT,
             VkRenderPassCreationFeedbackCreateInfoEXT, VkRenderPassInputAttachmentAspectCreateInfo,
             VkRenderPassSampleLocationsBeginInfoEXT, VkRenderPassSubpassFeedbackCreateInfoEXT,
             VkSampleLocationsInfoEXT, VkWriteDescriptorSetInlineUniformBlock,
             // Its samples are in no memory of the program's, and its attachments are loaded and stored as usual.
             VkMultisampledRenderToSingleSampledInfoEXT>;

void note_first_use(World& world, format::Requirement& requirement) {
  if (requirement.kind != format::RequirementKind::kStructure || !requirement.needed) return;

  const auto number = static_cast<VkStructureType>(requirement.number);
  const format::Struct* type = format::find_chained(number);
  if (type && type->describes_work &&
      std::ranges::count(kFollowed, number) + std::ranges::count(kWithoutBearing, number) == 0)
    world.findings.note_unfollowed(fmt::format("what {} does to the work that it is chained to", type->name));
}

}  // namespace

constinit const Steps kStructureSteps = Steps::of<note_first_use>();

}  // namespace reprise::analysis
