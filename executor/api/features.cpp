#include "executor/api/features.h"

#include <bit>

#include "executor/api/answers.h"
#include "executor/api/chain.h"
#include "executor/api/entry.h"

namespace reprise::executor {
namespace {

using format::kStructureType;

constexpr VkPhysicalDeviceFeatures kVulkan10 = {
    .robustBufferAccess = VK_TRUE,
    .fullDrawIndexUint32 = VK_TRUE,
    .imageCubeArray = VK_TRUE,
    .independentBlend = VK_TRUE,
    .sampleRateShading = VK_TRUE,
    .dualSrcBlend = VK_TRUE,
    .logicOp = VK_TRUE,
    .multiDrawIndirect = VK_TRUE,
    .drawIndirectFirstInstance = VK_TRUE,
    .depthClamp = VK_TRUE,
    .depthBiasClamp = VK_TRUE,
    .fillModeNonSolid = VK_TRUE,
    .depthBounds = VK_TRUE,
    .wideLines = VK_TRUE,
    .largePoints = VK_TRUE,
    .alphaToOne = VK_TRUE,
    .samplerAnisotropy = VK_TRUE,
    .textureCompressionBC = VK_TRUE,
    .occlusionQueryPrecise = VK_TRUE,
    .vertexPipelineStoresAndAtomics = VK_TRUE,
    .fragmentStoresAndAtomics = VK_TRUE,
    .shaderImageGatherExtended = VK_TRUE,
    .shaderStorageImageExtendedFormats = VK_TRUE,
    .shaderStorageImageMultisample = VK_TRUE,
    .shaderStorageImageReadWithoutFormat = VK_TRUE,
    .shaderStorageImageWriteWithoutFormat = VK_TRUE,
    .shaderUniformBufferArrayDynamicIndexing = VK_TRUE,
    .shaderSampledImageArrayDynamicIndexing = VK_TRUE,
    .shaderStorageBufferArrayDynamicIndexing = VK_TRUE,
    .shaderStorageImageArrayDynamicIndexing = VK_TRUE,
    .shaderClipDistance = VK_TRUE,
    .shaderCullDistance = VK_TRUE,
    .shaderFloat64 = VK_TRUE,
    .shaderInt64 = VK_TRUE,
    .shaderInt16 = VK_TRUE,
    .shaderResourceMinLod = VK_TRUE,
    .variableMultisampleRate = VK_TRUE,
    .inheritedQueries = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan11Features kVulkan11 = {
    .sType = kStructureType<VkPhysicalDeviceVulkan11Features>,
    .storageBuffer16BitAccess = VK_TRUE,
    .uniformAndStorageBuffer16BitAccess = VK_TRUE,
    .storagePushConstant16 = VK_TRUE,
    .multiview = VK_TRUE,
    .shaderDrawParameters = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan12Features kVulkan12 = {
    .sType = kStructureType<VkPhysicalDeviceVulkan12Features>,
    .samplerMirrorClampToEdge = VK_TRUE,
    .drawIndirectCount = VK_TRUE,
    .storageBuffer8BitAccess = VK_TRUE,
    .uniformAndStorageBuffer8BitAccess = VK_TRUE,
    .storagePushConstant8 = VK_TRUE,
    .shaderBufferInt64Atomics = VK_TRUE,
    .shaderSharedInt64Atomics = VK_TRUE,
    .shaderFloat16 = VK_TRUE,
    .shaderInt8 = VK_TRUE,
    .descriptorIndexing = VK_TRUE,
    .shaderInputAttachmentArrayDynamicIndexing = VK_TRUE,
    .shaderUniformTexelBufferArrayDynamicIndexing = VK_TRUE,
    .shaderStorageTexelBufferArrayDynamicIndexing = VK_TRUE,
    .shaderUniformBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderSampledImageArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageImageArrayNonUniformIndexing = VK_TRUE,
    .shaderInputAttachmentArrayNonUniformIndexing = VK_TRUE,
    .shaderUniformTexelBufferArrayNonUniformIndexing = VK_TRUE,
    .shaderStorageTexelBufferArrayNonUniformIndexing = VK_TRUE,
    .descriptorBindingUniformBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingSampledImageUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageImageUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingUniformTexelBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingStorageTexelBufferUpdateAfterBind = VK_TRUE,
    .descriptorBindingUpdateUnusedWhilePending = VK_TRUE,
    .descriptorBindingPartiallyBound = VK_TRUE,
    .descriptorBindingVariableDescriptorCount = VK_TRUE,
    .runtimeDescriptorArray = VK_TRUE,
    .scalarBlockLayout = VK_TRUE,
    .imagelessFramebuffer = VK_TRUE,
    .uniformBufferStandardLayout = VK_TRUE,
    .shaderSubgroupExtendedTypes = VK_TRUE,
    .separateDepthStencilLayouts = VK_TRUE,
    .hostQueryReset = VK_TRUE,
    .timelineSemaphore = VK_TRUE,
    .bufferDeviceAddress = VK_TRUE,
    .vulkanMemoryModel = VK_TRUE,
    .vulkanMemoryModelDeviceScope = VK_TRUE,
    .vulkanMemoryModelAvailabilityVisibilityChains = VK_TRUE,
    .shaderOutputLayer = VK_TRUE,
    .subgroupBroadcastDynamicId = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan13Features kVulkan13 = {
    .sType = kStructureType<VkPhysicalDeviceVulkan13Features>,
    .robustImageAccess = VK_TRUE,
    .inlineUniformBlock = VK_TRUE,
    .descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE,
    .pipelineCreationCacheControl = VK_TRUE,
    .privateData = VK_TRUE,
    .shaderDemoteToHelperInvocation = VK_TRUE,
    .shaderTerminateInvocation = VK_TRUE,
    .subgroupSizeControl = VK_TRUE,
    .computeFullSubgroups = VK_TRUE,
    .synchronization2 = VK_TRUE,
    .shaderZeroInitializeWorkgroupMemory = VK_TRUE,
    .dynamicRendering = VK_TRUE,
    .shaderIntegerDotProduct = VK_TRUE,
    .maintenance4 = VK_TRUE,
};

constexpr VkPhysicalDeviceConditionalRenderingFeaturesEXT kConditions = {
    .sType = kStructureType<VkPhysicalDeviceConditionalRenderingFeaturesEXT>,
    .conditionalRendering = VK_TRUE,
    .inheritedConditionalRendering = VK_TRUE,
};
constexpr VkPhysicalDeviceDepthClipEnableFeaturesEXT kDepthClip = {
    .sType = kStructureType<VkPhysicalDeviceDepthClipEnableFeaturesEXT>,
    .depthClipEnable = VK_TRUE,
};
constexpr VkPhysicalDeviceIndexTypeUint8FeaturesEXT kByteIndices = {
    .sType = kStructureType<VkPhysicalDeviceIndexTypeUint8FeaturesEXT>,
    .indexTypeUint8 = VK_TRUE,
};
constexpr VkPhysicalDeviceVertexAttributeDivisorFeaturesEXT kDivisors = {
    .sType = kStructureType<VkPhysicalDeviceVertexAttributeDivisorFeaturesEXT>,
    .vertexAttributeInstanceRateDivisor = VK_TRUE,
    .vertexAttributeInstanceRateZeroDivisor = VK_TRUE,
};
constexpr VkPhysicalDeviceExtendedDynamicStateFeaturesEXT kDynamicState = {
    .sType = kStructureType<VkPhysicalDeviceExtendedDynamicStateFeaturesEXT>,
    .extendedDynamicState = VK_TRUE,
};
constexpr VkPhysicalDeviceExtendedDynamicState2FeaturesEXT kDynamicState2 = {
    .sType = kStructureType<VkPhysicalDeviceExtendedDynamicState2FeaturesEXT>,
    .extendedDynamicState2 = VK_TRUE,
    .extendedDynamicState2LogicOp = VK_TRUE,
};
constexpr VkPhysicalDeviceTexelBufferAlignmentFeaturesEXT kTexelAlignment = {
    .sType = kStructureType<VkPhysicalDeviceTexelBufferAlignmentFeaturesEXT>,
    .texelBufferAlignment = VK_TRUE,
};

const Answers kFeatures = {&kVulkan11,    &kVulkan12, &kVulkan13,     &kConditions,    &kDepthClip,
                           &kByteIndices, &kDivisors, &kDynamicState, &kDynamicState2, &kTexelAlignment};

bool has_all(const VkPhysicalDeviceFeatures& wanted) {
  using Each = std::array<VkBool32, sizeof(wanted) / sizeof(VkBool32)>;
  const auto asked = std::bit_cast<Each>(wanted);
  const auto offered = std::bit_cast<Each>(kVulkan10);
  return std::equal(asked.begin(), asked.end(), offered.begin(),
                    [](VkBool32 is_asked, VkBool32 is_offered) { return !is_asked || is_offered; });
}

void get_features(VkPhysicalDevice, VkPhysicalDeviceFeatures& features) {
  features = kVulkan10;
}

void get_features2(VkPhysicalDevice, VkPhysicalDeviceFeatures2& features) {
  features.features = kVulkan10;
  kFeatures.fill(features.pNext);
}

}  // namespace

void check_features(const VkDeviceCreateInfo& info) {
  const auto* chained = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext);
  const VkPhysicalDeviceFeatures* basic = chained ? &chained->features : info.pEnabledFeatures;
  if ((basic && !has_all(*basic)) || !kFeatures.has_all(info.pNext)) throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
}

const Entries kFeatureEntries = {
    REPRISE_ENTRY(vkGetPhysicalDeviceFeatures, get_features),
    REPRISE_ENTRY(vkGetPhysicalDeviceFeatures2, get_features2),
};

}  // namespace reprise::executor
