// The features, limits, formats and commands that Vulkan 1.3 requires of every driver.
#include <bit>
#include <map>

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {
namespace {

// "Feature Requirements".
TEST(Requirements, OfFeaturesAreMet) {
  const Gpu gpu;
  EXPECT_GE(gpu.properties.apiVersion, VK_API_VERSION_1_3);
  EXPECT_TRUE(gpu.features.robustBufferAccess);
  EXPECT_TRUE(gpu.features11.multiview);
  EXPECT_TRUE(gpu.features12.uniformBufferStandardLayout);
  EXPECT_TRUE(gpu.features12.subgroupBroadcastDynamicId);
  EXPECT_TRUE(gpu.features12.imagelessFramebuffer);
  EXPECT_TRUE(gpu.features12.separateDepthStencilLayouts);
  EXPECT_TRUE(gpu.features12.hostQueryReset);
  EXPECT_TRUE(gpu.features12.timelineSemaphore);
  EXPECT_TRUE(gpu.features12.shaderSubgroupExtendedTypes);
  EXPECT_TRUE(gpu.features12.vulkanMemoryModel);
  EXPECT_TRUE(gpu.features12.vulkanMemoryModelDeviceScope);
  EXPECT_TRUE(gpu.features12.bufferDeviceAddress);
  EXPECT_TRUE(gpu.features13.inlineUniformBlock);
  EXPECT_TRUE(gpu.features13.subgroupSizeControl);
  EXPECT_TRUE(gpu.features13.computeFullSubgroups);
  EXPECT_TRUE(gpu.features13.pipelineCreationCacheControl);
  EXPECT_TRUE(gpu.features13.shaderDemoteToHelperInvocation);
  EXPECT_TRUE(gpu.features13.robustImageAccess);
  EXPECT_TRUE(gpu.features13.shaderTerminateInvocation);
  EXPECT_TRUE(gpu.features13.shaderZeroInitializeWorkgroupMemory);
  EXPECT_TRUE(gpu.features13.synchronization2);
  EXPECT_TRUE(gpu.features13.shaderIntegerDotProduct);
  EXPECT_TRUE(gpu.features13.maintenance4);
  EXPECT_TRUE(gpu.features13.privateData);
  EXPECT_TRUE(gpu.features13.dynamicRendering);

  if (!gpu.features12.descriptorIndexing) return;
  EXPECT_TRUE(gpu.features.shaderSampledImageArrayDynamicIndexing);
  EXPECT_TRUE(gpu.features.shaderStorageBufferArrayDynamicIndexing);
  EXPECT_TRUE(gpu.features12.shaderUniformTexelBufferArrayDynamicIndexing);
  EXPECT_TRUE(gpu.features12.shaderStorageTexelBufferArrayDynamicIndexing);
  EXPECT_TRUE(gpu.features12.shaderSampledImageArrayNonUniformIndexing);
  EXPECT_TRUE(gpu.features12.shaderStorageBufferArrayNonUniformIndexing);
  EXPECT_TRUE(gpu.features12.shaderUniformTexelBufferArrayNonUniformIndexing);
  EXPECT_TRUE(gpu.features12.descriptorBindingSampledImageUpdateAfterBind);
  EXPECT_TRUE(gpu.features12.descriptorBindingStorageImageUpdateAfterBind);
  EXPECT_TRUE(gpu.features12.descriptorBindingStorageBufferUpdateAfterBind);
  EXPECT_TRUE(gpu.features12.descriptorBindingUniformTexelBufferUpdateAfterBind);
  EXPECT_TRUE(gpu.features12.descriptorBindingStorageTexelBufferUpdateAfterBind);
  EXPECT_TRUE(gpu.features12.descriptorBindingUpdateUnusedWhilePending);
  EXPECT_TRUE(gpu.features12.descriptorBindingPartiallyBound);
  EXPECT_TRUE(gpu.features12.runtimeDescriptorArray);
  EXPECT_TRUE(gpu.features13.descriptorBindingInlineUniformBlockUpdateAfterBind);
}

// "Required Limits".
TEST(Requirements, OfLimitsAreMet) {
  const Gpu gpu;
  const VkPhysicalDeviceLimits& limits = gpu.properties.limits;
  EXPECT_GE(limits.maxImageDimension1D, 4096U);
  EXPECT_GE(limits.maxImageDimension2D, 4096U);
  EXPECT_GE(limits.maxImageDimension3D, 256U);
  EXPECT_GE(limits.maxImageDimensionCube, 4096U);
  EXPECT_GE(limits.maxImageArrayLayers, 256U);
  EXPECT_GE(limits.maxTexelBufferElements, 65536U);
  EXPECT_GE(limits.maxUniformBufferRange, 16384U);
  EXPECT_GE(limits.maxStorageBufferRange, 1U << 27);
  EXPECT_GE(limits.maxPushConstantsSize, 128U);
  EXPECT_GE(limits.maxMemoryAllocationCount, 4096U);
  EXPECT_GE(limits.maxSamplerAllocationCount, 4000U);
  EXPECT_LE(limits.bufferImageGranularity, 131072U);
  EXPECT_GE(limits.maxBoundDescriptorSets, 4U);
  EXPECT_GE(limits.maxPerStageDescriptorSamplers, 16U);
  EXPECT_GE(limits.maxPerStageDescriptorUniformBuffers, 12U);
  EXPECT_GE(limits.maxPerStageDescriptorStorageBuffers, 4U);
  EXPECT_GE(limits.maxPerStageDescriptorSampledImages, 16U);
  EXPECT_GE(limits.maxPerStageDescriptorStorageImages, 4U);
  EXPECT_GE(limits.maxPerStageDescriptorInputAttachments, 4U);
  EXPECT_GE(limits.maxDescriptorSetUniformBuffersDynamic, 8U);
  EXPECT_GE(limits.maxDescriptorSetStorageBuffersDynamic, 4U);
  EXPECT_GE(limits.maxDescriptorSetInputAttachments, 4U);
  EXPECT_GE(limits.maxVertexInputAttributes, 16U);
  EXPECT_GE(limits.maxVertexInputBindings, 16U);
  EXPECT_GE(limits.maxVertexInputAttributeOffset, 2047U);
  EXPECT_GE(limits.maxVertexInputBindingStride, 2048U);
  EXPECT_GE(limits.maxVertexOutputComponents, 64U);
  EXPECT_GE(limits.maxFragmentInputComponents, 64U);
  EXPECT_GE(limits.maxFragmentOutputAttachments, 4U);
  EXPECT_GE(limits.maxFragmentCombinedOutputResources, 4U);
  EXPECT_GE(limits.maxComputeSharedMemorySize, 16384U);
  EXPECT_GE(limits.maxComputeWorkGroupInvocations, 128U);
  EXPECT_GE(limits.subPixelPrecisionBits, 4U);
  EXPECT_GE(limits.subTexelPrecisionBits, 4U);
  EXPECT_GE(limits.mipmapPrecisionBits, 4U);
  EXPECT_GE(limits.maxSamplerLodBias, 2U);
  EXPECT_GE(limits.minMemoryMapAlignment, 64U);
  EXPECT_LE(limits.minTexelBufferOffsetAlignment, 256U);
  EXPECT_LE(limits.minUniformBufferOffsetAlignment, 256U);
  EXPECT_LE(limits.minStorageBufferOffsetAlignment, 256U);
  EXPECT_LE(limits.minTexelOffset, -8);
  EXPECT_GE(limits.maxTexelOffset, 7U);
  EXPECT_GE(limits.maxFramebufferWidth, 4096U);
  EXPECT_GE(limits.maxFramebufferHeight, 4096U);
  EXPECT_GE(limits.maxFramebufferLayers, 256U);
  EXPECT_GE(limits.maxColorAttachments, 4U);
  EXPECT_GE(limits.maxSampleMaskWords, 1U);
  EXPECT_GE(limits.discreteQueuePriorities, 2U);
  EXPECT_LE(limits.nonCoherentAtomSize, 256U);
  EXPECT_GE(gpu.properties11.maxMultiviewViewCount, 6U);
  EXPECT_GE(gpu.properties11.maxMultiviewInstanceIndex, (1U << 27) - 1);
  EXPECT_GE(gpu.properties11.maxPerSetDescriptors, 1024U);
  EXPECT_GE(gpu.properties11.maxMemoryAllocationSize, 1U << 30);
  EXPECT_GE(gpu.properties13.maxBufferSize, 1U << 30);
  EXPECT_GE(gpu.properties13.maxInlineUniformBlockSize, 256U);
  EXPECT_GE(gpu.properties13.maxPerStageDescriptorInlineUniformBlocks, 4U);
  EXPECT_GE(gpu.properties13.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks, 4U);
  EXPECT_GE(gpu.properties13.maxDescriptorSetInlineUniformBlocks, 4U);
  EXPECT_GE(gpu.properties13.maxDescriptorSetUpdateAfterBindInlineUniformBlocks, 4U);
  EXPECT_GE(gpu.properties13.maxInlineUniformTotalSize, 256U);
  EXPECT_GE(gpu.properties12.maxTimelineSemaphoreValueDifference, (1U << 31) - 1);

  // One sample and four.
  EXPECT_EQ(limits.framebufferColorSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.framebufferDepthSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.framebufferStencilSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.framebufferNoAttachmentsSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.sampledImageColorSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.sampledImageDepthSampleCounts & 0b101, 0b101U);
  EXPECT_EQ(limits.sampledImageStencilSampleCounts & 0b101, 0b101U);
}

TEST(Requirements, OfLimitsThatDependOnOthersAreMet) {
  const Gpu gpu;
  const VkPhysicalDeviceLimits& limits = gpu.properties.limits;
  const uint32_t stages = 3 + gpu.features.geometryShader + 2 * gpu.features.tessellationShader;
  EXPECT_GE(limits.maxDescriptorSetSamplers, 16 * stages);
  EXPECT_GE(limits.maxDescriptorSetUniformBuffers, 12 * stages);
  EXPECT_GE(limits.maxDescriptorSetStorageBuffers, 4 * stages);
  EXPECT_GE(limits.maxDescriptorSetSampledImages, 16 * stages);
  EXPECT_GE(limits.maxDescriptorSetStorageImages, 4 * stages);
  EXPECT_GE(limits.maxViewportDimensions[0], limits.maxFramebufferWidth);
  EXPECT_GE(limits.maxViewportDimensions[1], limits.maxFramebufferHeight);
  EXPECT_LE(limits.viewportBoundsRange[0], -2.0 * limits.maxViewportDimensions[0]);
  EXPECT_GE(limits.viewportBoundsRange[1], 2.0 * limits.maxViewportDimensions[0] - 1);
  for (size_t i = 0; i < 3; ++i) {
    EXPECT_GE(limits.maxComputeWorkGroupCount[i], 65535U);
    EXPECT_GE(limits.maxComputeWorkGroupSize[i], i < 2 ? 128U : 64U);
  }

  const VkPhysicalDeviceFeatures& has = gpu.features;
  EXPECT_GE(limits.maxFragmentDualSrcAttachments, has.dualSrcBlend);
  EXPECT_GE(limits.maxDrawIndexedIndexValue, has.fullDrawIndexUint32 ? UINT32_MAX : 0xffffff);
  EXPECT_GE(limits.maxDrawIndirectCount, has.multiDrawIndirect ? 65535U : 1U);
  EXPECT_GE(limits.maxSamplerAnisotropy, has.samplerAnisotropy ? 16 : 1);
  EXPECT_GE(limits.maxViewports, has.multiViewport ? 16U : 1U);
  EXPECT_GE(limits.maxClipDistances, 8 * has.shaderClipDistance);
  EXPECT_GE(limits.maxCullDistances, 8 * has.shaderCullDistance);
  EXPECT_GE(limits.maxCombinedClipAndCullDistances, 8 * has.shaderCullDistance);
  EXPECT_GE(limits.maxTexelGatherOffset, 7 * has.shaderImageGatherExtended);
  EXPECT_LE(limits.minTexelGatherOffset, has.shaderImageGatherExtended ? -8 : 0);
  EXPECT_GE(limits.subPixelInterpolationOffsetBits, 4 * has.sampleRateShading);
  EXPECT_GE(limits.pointSizeRange[1], has.largePoints ? 64 - limits.pointSizeGranularity : 1);
  EXPECT_GE(limits.lineWidthRange[1], has.wideLines ? 8 - limits.lineWidthGranularity : 1);

  const uint32_t bindless = 500000 * gpu.features12.descriptorIndexing;
  EXPECT_GE(gpu.properties12.maxUpdateAfterBindDescriptorsInAllPools, bindless);
  EXPECT_GE(gpu.properties12.maxPerStageDescriptorUpdateAfterBindSamplers, bindless);
  EXPECT_GE(gpu.properties12.maxPerStageDescriptorUpdateAfterBindStorageBuffers, bindless);
  EXPECT_GE(gpu.properties12.maxPerStageDescriptorUpdateAfterBindSampledImages, bindless);
  EXPECT_GE(gpu.properties12.maxPerStageDescriptorUpdateAfterBindStorageImages, bindless);
  EXPECT_GE(gpu.properties12.maxPerStageUpdateAfterBindResources, bindless);
  EXPECT_GE(gpu.properties12.maxDescriptorSetUpdateAfterBindSamplers, bindless);
  EXPECT_GE(gpu.properties12.maxDescriptorSetUpdateAfterBindStorageBuffers, bindless);
  EXPECT_GE(gpu.properties12.maxDescriptorSetUpdateAfterBindSampledImages, bindless);
  EXPECT_GE(gpu.properties12.maxDescriptorSetUpdateAfterBindStorageImages, bindless);
}

// "Required Format Support", a letter for each column of its tables.
TEST(Requirements, OfFormatsAreMet) {
  const std::map<char, VkFormatFeatureFlags> of_images = {
      {'s',
       VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT},
      {'r', VK_FORMAT_FEATURE_BLIT_SRC_BIT},
      {'l', VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT},
      {'i', VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
      {'a', VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT},
      {'c', VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
      {'w', VK_FORMAT_FEATURE_BLIT_DST_BIT},
      {'b', VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT},
      {'d', VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT}};
  const std::map<char, VkFormatFeatureFlags> of_buffers = {{'V', VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT},
                                                           {'U', VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT},
                                                           {'S', VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT},
                                                           {'A', VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_ATOMIC_BIT}};

  // An 'x' is 'i' where shaderStorageImageExtendedFormats is offered.
  std::vector<std::pair<VkFormat, const char*>> required = {
      {VK_FORMAT_B4G4R4A4_UNORM_PACK16, "srl"},
      {VK_FORMAT_R5G6B5_UNORM_PACK16, "srlcwb"},
      {VK_FORMAT_A1R5G5B5_UNORM_PACK16, "srlcwb"},
      {VK_FORMAT_R8_UNORM, "srlxcwbVU"},
      {VK_FORMAT_R8_SNORM, "srlxVU"},
      {VK_FORMAT_R8_UINT, "srxcwVU"},
      {VK_FORMAT_R8_SINT, "srxcwVU"},
      {VK_FORMAT_R8G8_UNORM, "srlxcwbVU"},
      {VK_FORMAT_R8G8_SNORM, "srlxVU"},
      {VK_FORMAT_R8G8_UINT, "srxcwVU"},
      {VK_FORMAT_R8G8_SINT, "srxcwVU"},
      {VK_FORMAT_R8G8B8A8_UNORM, "srlicwbVUS"},
      {VK_FORMAT_R8G8B8A8_SNORM, "srliVUS"},
      {VK_FORMAT_R8G8B8A8_UINT, "sricwVUS"},
      {VK_FORMAT_R8G8B8A8_SINT, "sricwVUS"},
      {VK_FORMAT_R8G8B8A8_SRGB, "srlcwb"},
      {VK_FORMAT_B8G8R8A8_UNORM, "srlcwbVU"},
      {VK_FORMAT_B8G8R8A8_SRGB, "srlcwb"},
      {VK_FORMAT_A8B8G8R8_UNORM_PACK32, "srlcwbVUS"},
      {VK_FORMAT_A8B8G8R8_SNORM_PACK32, "srlVUS"},
      {VK_FORMAT_A8B8G8R8_UINT_PACK32, "srcwVUS"},
      {VK_FORMAT_A8B8G8R8_SINT_PACK32, "srcwVUS"},
      {VK_FORMAT_A8B8G8R8_SRGB_PACK32, "srlcwb"},
      {VK_FORMAT_A2B10G10R10_UNORM_PACK32, "srlxcwbVU"},
      {VK_FORMAT_A2B10G10R10_UINT_PACK32, "srxcwU"},
      {VK_FORMAT_R16_UNORM, "xV"},
      {VK_FORMAT_R16_SNORM, "xV"},
      {VK_FORMAT_R16_UINT, "srxcwVU"},
      {VK_FORMAT_R16_SINT, "srxcwVU"},
      {VK_FORMAT_R16_SFLOAT, "srlxcwbVU"},
      {VK_FORMAT_R16G16_UNORM, "xV"},
      {VK_FORMAT_R16G16_SNORM, "xV"},
      {VK_FORMAT_R16G16_UINT, "srxcwVU"},
      {VK_FORMAT_R16G16_SINT, "srxcwVU"},
      {VK_FORMAT_R16G16_SFLOAT, "srlxcwbVU"},
      {VK_FORMAT_R16G16B16A16_UNORM, "xV"},
      {VK_FORMAT_R16G16B16A16_SNORM, "xV"},
      {VK_FORMAT_R16G16B16A16_UINT, "sricwVUS"},
      {VK_FORMAT_R16G16B16A16_SINT, "sricwVUS"},
      {VK_FORMAT_R16G16B16A16_SFLOAT, "srlicwbVUS"},
      {VK_FORMAT_R32_UINT, "sriacwVUSA"},
      {VK_FORMAT_R32_SINT, "sriacwVUSA"},
      {VK_FORMAT_R32G32_UINT, "sricwVUS"},
      {VK_FORMAT_R32G32_SINT, "sricwVUS"},
      {VK_FORMAT_R32G32_SFLOAT, "sricwVUS"},
      {VK_FORMAT_R32G32B32_UINT, "V"},
      {VK_FORMAT_R32G32B32_SINT, "V"},
      {VK_FORMAT_R32G32B32_SFLOAT, "V"},
      {VK_FORMAT_R32G32B32A32_UINT, "sricwVUS"},
      {VK_FORMAT_R32G32B32A32_SINT, "sricwVUS"},
      {VK_FORMAT_R32G32B32A32_SFLOAT, "sricwVUS"},
      {VK_FORMAT_B10G11R11_UFLOAT_PACK32, "srlxU"},
      {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, "srl"},
      {VK_FORMAT_D16_UNORM, "srd"},
      {VK_FORMAT_D32_SFLOAT, "sr"},
  };
  for (int format = VK_FORMAT_BC1_RGB_UNORM_BLOCK; format <= VK_FORMAT_BC7_SRGB_BLOCK; ++format) {
    required.emplace_back(static_cast<VkFormat>(format), "srl");
  }

  const Gpu gpu;
  for (const auto& [format, letters] : required) {
    const VkFormatProperties offered = gpu.format_properties(format);
    for (char letter : std::string(letters)) {
      if (letter == 'x' && gpu.features.shaderStorageImageExtendedFormats) letter = 'i';
      const bool lacks = (of_images.contains(letter) && (of_images.at(letter) & ~offered.optimalTilingFeatures) != 0) ||
                         (of_buffers.contains(letter) && (of_buffers.at(letter) & ~offered.bufferFeatures) != 0);
      EXPECT_FALSE(lacks) << "format " << format << " lacks '" << letter << "'";
    }
  }

  constexpr VkFormatFeatureFlags kDepth = VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  EXPECT_TRUE(gpu.supports(VK_FORMAT_X8_D24_UNORM_PACK32, kDepth) || gpu.supports(VK_FORMAT_D32_SFLOAT, kDepth));
  EXPECT_TRUE(gpu.supports(VK_FORMAT_D24_UNORM_S8_UINT, kDepth) || gpu.supports(VK_FORMAT_D32_SFLOAT_S8_UINT, kDepth));
}

TEST(Requirements, OfImageQueriesAgreeWithFormatFeatures) {
  const Gpu gpu;
  for (int number = VK_FORMAT_R4G4_UNORM_PACK8; number <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; ++number) {
    const auto format = static_cast<VkFormat>(number);
    VkFormatProperties3 wide = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties2 narrow = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide};
    vkGetPhysicalDeviceFormatProperties2(gpu.physical_device, format, &narrow);
    EXPECT_EQ(wide.optimalTilingFeatures & 0x7fffffff, narrow.formatProperties.optimalTilingFeatures) << format;

    VkImageFormatProperties image;
    const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
        gpu.physical_device, format, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0, &image);
    EXPECT_EQ(result,
              gpu.supports(format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED)
        << format;
    if (result != VK_SUCCESS) continue;

    EXPECT_GE(image.maxExtent.width, gpu.properties.limits.maxImageDimension2D) << format;
    EXPECT_EQ(image.maxMipLevels, static_cast<uint32_t>(std::bit_width(image.maxExtent.width))) << format;
    EXPECT_GE(image.maxArrayLayers, gpu.properties.limits.maxImageArrayLayers) << format;
    EXPECT_GE(image.maxResourceSize, VkDeviceSize{1} << 31) << format;
  }
}

TEST(Requirements, OfCommandsAreMet) {
  const Gpu gpu;
  // The commands of Vulkan 1.3 that no other test calls.
  for (const char* name : {"vkUnmapMemory",
                           "vkGetDeviceMemoryCommitment",
                           "vkGetImageSparseMemoryRequirements",
                           "vkQueueBindSparse",
                           "vkGetRenderAreaGranularity",
                           "vkCmdSetViewport",
                           "vkCmdSetScissor",
                           "vkCmdResetEvent",
                           "vkBindImageMemory2",
                           "vkGetDeviceGroupPeerMemoryFeatures",
                           "vkCmdSetDeviceMask",
                           "vkGetImageMemoryRequirements2",
                           "vkGetBufferMemoryRequirements2",
                           "vkGetImageSparseMemoryRequirements2",
                           "vkCreateSamplerYcbcrConversion",
                           "vkDestroySamplerYcbcrConversion",
                           "vkGetDescriptorSetLayoutSupport",
                           "vkCmdNextSubpass2",
                           "vkGetBufferOpaqueCaptureAddress",
                           "vkGetDeviceMemoryOpaqueCaptureAddress",
                           "vkCmdCopyBuffer2",
                           "vkCmdCopyImage2",
                           "vkCmdCopyBufferToImage2",
                           "vkCmdCopyImageToBuffer2",
                           "vkCmdBlitImage2",
                           "vkCmdResolveImage2",
                           "vkGetDeviceBufferMemoryRequirements",
                           "vkGetDeviceImageSparseMemoryRequirements"}) {
    EXPECT_NE(vkGetDeviceProcAddr(gpu.device, name), nullptr) << name;
  }
  EXPECT_EQ(vkGetDeviceProcAddr(gpu.device, "vkNoSuchCommand"), nullptr);
}

}  // namespace
}  // namespace reprise::executor_tests
