#include "executor/api/properties.h"

#include <unistd.h>

#include <cstring>

#include "executor/api/answers.h"
#include "executor/api/chain.h"
#include "executor/api/device_profile.h"
#include "executor/api/entry.h"
#include "executor/api/extensions.h"
#include "executor/api/limits.h"
#include "executor/jit/digest.h"

namespace reprise::executor {
namespace {

using format::kStructureType;

constexpr VkPhysicalDeviceSubgroupProperties kSubgroups = {
    .sType = kStructureType<VkPhysicalDeviceSubgroupProperties>,
    .subgroupSize = kLanes,
    .supportedStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT,
    .supportedOperations = (VK_SUBGROUP_FEATURE_QUAD_BIT << 1) - 1,
    .quadOperationsInAllStages = VK_TRUE,
};

constexpr VkPhysicalDeviceVulkan11Properties kVulkan11Properties = {
    .sType = kStructureType<VkPhysicalDeviceVulkan11Properties>,
    .deviceUUID = "Reprise device",
    .driverUUID = "Reprise driver",
    .subgroupSize = kSubgroups.subgroupSize,
    .subgroupSupportedStages = kSubgroups.supportedStages,
    .subgroupSupportedOperations = kSubgroups.supportedOperations,
    .subgroupQuadOperationsInAllStages = kSubgroups.quadOperationsInAllStages,
    .pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES,
    .maxMultiviewViewCount = kMaxViews,
    .maxMultiviewInstanceIndex = UINT32_MAX,
    .maxPerSetDescriptors = kMaxSetDescriptors,
    .maxMemoryAllocationSize = kMaxResourceBytes,
};

// Khronos has given us no driver id, and the driver has not been submitted for conformance.
constexpr VkPhysicalDeviceVulkan12Properties kVulkan12Properties = {
    .sType = kStructureType<VkPhysicalDeviceVulkan12Properties>,
    .driverName = "Reprise executor",
    .driverInfo = REPRISE_VERSION,
    .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .shaderSignedZeroInfNanPreserveFloat16 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat32 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE,
    .shaderDenormPreserveFloat16 = VK_TRUE,
    .shaderDenormPreserveFloat32 = VK_TRUE,
    .shaderDenormPreserveFloat64 = VK_TRUE,
    .shaderRoundingModeRTEFloat16 = VK_TRUE,
    .shaderRoundingModeRTEFloat32 = VK_TRUE,
    .shaderRoundingModeRTEFloat64 = VK_TRUE,
    .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
    .robustBufferAccessUpdateAfterBind = VK_TRUE,
    .maxPerStageDescriptorUpdateAfterBindSamplers = kMaxSetDescriptors,
    .maxPerStageDescriptorUpdateAfterBindUniformBuffers = kMaxSetDescriptors,
    .maxPerStageDescriptorUpdateAfterBindStorageBuffers = kMaxSetDescriptors,
    .maxPerStageDescriptorUpdateAfterBindSampledImages = kMaxSetDescriptors,
    .maxPerStageDescriptorUpdateAfterBindStorageImages = kMaxSetDescriptors,
    .maxPerStageDescriptorUpdateAfterBindInputAttachments = kMaxSetDescriptors,
    .maxPerStageUpdateAfterBindResources = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindSamplers = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindUniformBuffers = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = kLimits.maxDescriptorSetUniformBuffersDynamic,
    .maxDescriptorSetUpdateAfterBindStorageBuffers = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = kLimits.maxDescriptorSetStorageBuffersDynamic,
    .maxDescriptorSetUpdateAfterBindSampledImages = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindStorageImages = kMaxSetDescriptors,
    .maxDescriptorSetUpdateAfterBindInputAttachments = kMaxSetDescriptors,
    .supportedDepthResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
    .supportedStencilResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
    .independentResolveNone = VK_TRUE,
    .independentResolve = VK_TRUE,
    .filterMinmaxSingleComponentFormats = VK_TRUE,
    .filterMinmaxImageComponentMapping = VK_TRUE,
    .maxTimelineSemaphoreValueDifference = UINT64_MAX,
    .framebufferIntegerColorSampleCounts = kSampleCounts,
};

constexpr uint32_t kMaxInlineBlocks = 64;
constexpr VkPhysicalDeviceVulkan13Properties kVulkan13Properties = {
    .sType = kStructureType<VkPhysicalDeviceVulkan13Properties>,
    .minSubgroupSize = kLanes,
    .maxSubgroupSize = kLanes,
    .maxComputeWorkgroupSubgroups = kMaxWorkgroupInvocations / kLanes,
    .requiredSubgroupSizeStages = kSubgroups.supportedStages,
    .maxInlineUniformBlockSize = kMaxInlineBytes,
    .maxPerStageDescriptorInlineUniformBlocks = kMaxInlineBlocks,
    .maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxInlineUniformTotalSize = kMaxInlineBlocks * kMaxInlineBytes,
    .storageTexelBufferOffsetAlignmentBytes = 16,
    .storageTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .uniformTexelBufferOffsetAlignmentBytes = 16,
    .uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .maxBufferSize = kMaxResourceBytes,
};

constexpr VkPhysicalDevicePushDescriptorPropertiesKHR kPushDescriptors = {
    .sType = kStructureType<VkPhysicalDevicePushDescriptorPropertiesKHR>,
    .maxPushDescriptors = kMaxPushDescriptors,
};
constexpr VkPhysicalDeviceExternalMemoryHostPropertiesEXT kHostMemory = {
    .sType = kStructureType<VkPhysicalDeviceExternalMemoryHostPropertiesEXT>,
    .minImportedHostPointerAlignment = kPageBytes,
};
constexpr VkPhysicalDeviceVertexAttributeDivisorPropertiesEXT kDivisorProperties = {
    .sType = kStructureType<VkPhysicalDeviceVertexAttributeDivisorPropertiesEXT>,
    .maxVertexAttribDivisor = UINT32_MAX,
};
constexpr VkPhysicalDeviceTransformFeedbackPropertiesEXT kFeedbackProperties = {
    .sType = kStructureType<VkPhysicalDeviceTransformFeedbackPropertiesEXT>,
    .maxTransformFeedbackStreams = kMaxStreams,
    .maxTransformFeedbackBuffers = kMaxStreams,
    .maxTransformFeedbackBufferSize = kMaxResourceBytes,
    .maxTransformFeedbackStreamDataSize = 16 * kMaxLocations,
    .maxTransformFeedbackBufferDataSize = 16 * kMaxLocations,
    .maxTransformFeedbackBufferDataStride = kMaxCapturedBytes,
    .transformFeedbackQueries = VK_TRUE,
    .transformFeedbackStreamsLinesTriangles = VK_TRUE,
    .transformFeedbackRasterizationStreamSelect = VK_TRUE,
    .transformFeedbackDraw = VK_TRUE,
};
constexpr VkPhysicalDeviceLineRasterizationPropertiesEXT kLineProperties = {
    .sType = kStructureType<VkPhysicalDeviceLineRasterizationPropertiesEXT>,
    .lineSubPixelPrecisionBits = kSubpixelBits,
};
constexpr VkPhysicalDeviceCustomBorderColorPropertiesEXT kBorderProperties = {
    .sType = kStructureType<VkPhysicalDeviceCustomBorderColorPropertiesEXT>,
    .maxCustomBorderColorSamplers = kLimits.maxSamplerAllocationCount,
};
constexpr VkPhysicalDeviceMultiDrawPropertiesEXT kMultiDrawProperties = {
    .sType = kStructureType<VkPhysicalDeviceMultiDrawPropertiesEXT>,
    .maxMultiDrawCount = 1 << 16,
};
constexpr VkPhysicalDeviceRobustness2PropertiesEXT kRobustnessProperties = {
    .sType = kStructureType<VkPhysicalDeviceRobustness2PropertiesEXT>,
    .robustStorageBufferAccessSizeAlignment = 1,
    .robustUniformBufferAccessSizeAlignment = 1,
};
constexpr VkPhysicalDevicePipelineRobustnessPropertiesEXT kDefaultRobustness = {
    .sType = kStructureType<VkPhysicalDevicePipelineRobustnessPropertiesEXT>,
    .defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT,
    .defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT,
    .defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT,
    .defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2_EXT,
};

constexpr std::string_view kTrueProperties[] = {
    "dynamicPrimitiveTopologyUnrestricted",
    "graphicsPipelineLibraryFastLinking",
    "graphicsPipelineLibraryIndependentInterpolationDecoration",
    "provokingVertexModePerPipeline",
    "transformFeedbackPreservesTriangleFanProvokingVertex",
};

const Answers kProperties({&kSubgroups, &kVulkan11Properties, &kVulkan12Properties, &kVulkan13Properties,
                           &kPushDescriptors, &kHostMemory, &kDivisorProperties, &kFeedbackProperties, &kLineProperties,
                           &kBorderProperties, &kMultiDrawProperties, &kRobustnessProperties, &kDefaultRobustness},
                          kTrueProperties);

void get_properties(VkPhysicalDevice, VkPhysicalDeviceProperties& properties) {
  properties = device_properties();
}

void get_properties2(VkPhysicalDevice, VkPhysicalDeviceProperties2& properties) {
  properties.properties = device_properties();
  kProperties.fill(properties.pNext);
}

void get_families(VkPhysicalDevice, uint32_t& count, VkQueueFamilyProperties* families) {
  enumerate(DeviceProfile::current().queue_families, count, families,
            [](const auto& own, auto& family) { family = own; });
}

void get_families2(VkPhysicalDevice, uint32_t& count, VkQueueFamilyProperties2* families) {
  enumerate(DeviceProfile::current().queue_families, count, families,
            [](const auto& own, auto& family) { family.queueFamilyProperties = own; });
}

void get_memory(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties& memory) {
  memory = {.memoryHeapCount = 2, .memoryHeaps = {{heap_size(), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, {heap_size()}}};
  for (const VkMemoryPropertyFlags flags : DeviceProfile::current().memory_types)
    memory.memoryTypes[memory.memoryTypeCount++] = {flags, heap_of(flags)};
}

void get_memory2(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties2& memory) {
  get_memory(device, memory.memoryProperties);
}

// The values are the same for fences and semaphores.
template <class Info, class Properties>
void get_sharing(VkPhysicalDevice, const Info& info, Properties& properties) {
  constexpr VkFlags kOpaque = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
  constexpr VkFlags kBothWays = VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
  properties = {properties.sType, properties.pNext};
  if (info.handleType == kOpaque) properties = {properties.sType, properties.pNext, kOpaque, kOpaque, kBothWays};
}

}  // namespace

VkDeviceSize heap_size() {
  static const VkDeviceSize size = std::max<VkDeviceSize>(sysconf(_SC_PHYS_PAGES) / 2 * kPageBytes, kMaxResourceBytes);
  return size;
}

VkPhysicalDeviceProperties device_properties() {
  const DeviceProfile& profile = DeviceProfile::current();
  VkPhysicalDeviceProperties properties = {
      .apiVersion = kApiVersion,
      .driverVersion = REPRISE_DRIVER_VERSION,
      .vendorID = kExecutorVendorId,
      .deviceID = profile.device_id,
      .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
      .limits = kLimits,
  };
  std::string_view(profile.device_name).copy(properties.deviceName, sizeof(properties.deviceName) - 1);
  properties.limits.bufferImageGranularity = profile.buffer_image_granularity;
  properties.limits.nonCoherentAtomSize = profile.non_coherent_atom;
  properties.limits.minUniformBufferOffsetAlignment = profile.uniform_offset_alignment;

  static_assert(sizeof(Digest) == VK_UUID_SIZE);
  std::memcpy(properties.pipelineCacheUUID, &build_digest(), VK_UUID_SIZE);
  return properties;
}

const Entries kPropertyEntries = {
    REPRISE_ENTRY(vkGetPhysicalDeviceProperties, get_properties),
    REPRISE_ENTRY(vkGetPhysicalDeviceProperties2, get_properties2),
    REPRISE_ENTRY(vkGetPhysicalDeviceQueueFamilyProperties, get_families),
    REPRISE_ENTRY(vkGetPhysicalDeviceQueueFamilyProperties2, get_families2),
    REPRISE_ENTRY(vkGetPhysicalDeviceMemoryProperties, get_memory),
    REPRISE_ENTRY(vkGetPhysicalDeviceMemoryProperties2, get_memory2),
    REPRISE_ENTRY(vkGetPhysicalDeviceExternalFenceProperties,
                  get_sharing<VkPhysicalDeviceExternalFenceInfo, VkExternalFenceProperties>),
    REPRISE_ENTRY(vkGetPhysicalDeviceExternalSemaphoreProperties,
                  get_sharing<VkPhysicalDeviceExternalSemaphoreInfo, VkExternalSemaphoreProperties>),
};

}  // namespace reprise::executor
