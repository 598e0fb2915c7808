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
    .geometryShader = VK_TRUE,
    .tessellationShader = VK_TRUE,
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
    .multiViewport = VK_TRUE,
    .samplerAnisotropy = VK_TRUE,
    .textureCompressionBC = VK_TRUE,
    .occlusionQueryPrecise = VK_TRUE,
    .pipelineStatisticsQuery = VK_TRUE,
    .vertexPipelineStoresAndAtomics = VK_TRUE,
    .fragmentStoresAndAtomics = VK_TRUE,
    .shaderTessellationAndGeometryPointSize = VK_TRUE,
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
    .sparseBinding = VK_TRUE,
    .sparseResidencyBuffer = VK_TRUE,
    .sparseResidencyAliased = VK_TRUE,
    .variableMultisampleRate = VK_TRUE,
    .inheritedQueries = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan11Features kVulkan11 = {
    .sType = kStructureType<VkPhysicalDeviceVulkan11Features>,
    .storageBuffer16BitAccess = VK_TRUE,
    .uniformAndStorageBuffer16BitAccess = VK_TRUE,
    .storagePushConstant16 = VK_TRUE,
    .multiview = VK_TRUE,
    .multiviewGeometryShader = VK_TRUE,
    .multiviewTessellationShader = VK_TRUE,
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
    .samplerFilterMinmax = VK_TRUE,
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
    .shaderOutputViewportIndex = VK_TRUE,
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

// Of extensions, whose structures are many and small.
constexpr std::string_view kOthers[] = {
    "attachmentFeedbackLoopLayout",
    "borderColorSwizzle",
    "borderColorSwizzleFromImage",
    "bresenhamLines",
    "colorWriteEnable",
    "conditionalRendering",
    "customBorderColorWithoutFormat",
    "customBorderColors",
    "depthClipControl",
    "depthClipEnable",
    "extendedDynamicState",
    "extendedDynamicState2",
    "extendedDynamicState2LogicOp",
    "extendedDynamicState2PatchControlPoints",
    "extendedDynamicState3AlphaToCoverageEnable",
    "extendedDynamicState3AlphaToOneEnable",
    "extendedDynamicState3ColorBlendEnable",
    "extendedDynamicState3ColorBlendEquation",
    "extendedDynamicState3ColorWriteMask",
    "extendedDynamicState3DepthClampEnable",
    "extendedDynamicState3DepthClipEnable",
    "extendedDynamicState3DepthClipNegativeOneToOne",
    "extendedDynamicState3LineRasterizationMode",
    "extendedDynamicState3LineStippleEnable",
    "extendedDynamicState3LogicOpEnable",
    "extendedDynamicState3PolygonMode",
    "extendedDynamicState3ProvokingVertexMode",
    "extendedDynamicState3RasterizationSamples",
    "extendedDynamicState3RasterizationStream",
    "extendedDynamicState3SampleMask",
    "extendedDynamicState3TessellationDomainOrigin",
    "formatA4B4G4R4",
    "formatA4R4G4B4",
    "geometryStreams",
    "graphicsPipelineLibrary",
    "image2DViewOf3D",
    "indexTypeUint8",
    "inheritedConditionalRendering",
    "multiDraw",
    "nonSeamlessCubeMap",
    "nullDescriptor",
    "pipelineRobustness",
    "primitiveTopologyListRestart",
    "primitiveTopologyPatchListRestart",
    "primitivesGeneratedQuery",
    "primitivesGeneratedQueryWithNonZeroStreams",
    "primitivesGeneratedQueryWithRasterizerDiscard",
    "provokingVertexLast",
    "rectangularLines",
    "robustBufferAccess2",
    "robustImageAccess2",
    "sampler2DViewOf3D",
    "smoothLines",
    "stippledBresenhamLines",
    "stippledRectangularLines",
    "stippledSmoothLines",
    "texelBufferAlignment",
    "transformFeedback",
    "transformFeedbackPreservesProvokingVertex",
    "vertexAttributeInstanceRateDivisor",
    "vertexAttributeInstanceRateZeroDivisor",
    "vertexInputDynamicState",
};

const Answers kFeatures({&kVulkan11, &kVulkan12, &kVulkan13}, kOthers);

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

VkPhysicalDeviceFeatures enabled_features(const VkDeviceCreateInfo& info) {
  if (const auto* chained = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext)) return chained->features;
  return info.pEnabledFeatures ? *info.pEnabledFeatures : VkPhysicalDeviceFeatures{};
}

void check_features(const VkDeviceCreateInfo& info) {
  if (!has_all(enabled_features(info)) || !kFeatures.has_all(info.pNext)) throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
}

const Entries kFeatureEntries = {
    REPRISE_ENTRY(vkGetPhysicalDeviceFeatures, get_features),
    REPRISE_ENTRY(vkGetPhysicalDeviceFeatures2, get_features2),
};

}  // namespace reprise::executor
