"""What the registry does not say. Everything else about the API is derived from vk.xml."""

PLATFORMS = {"", "xlib", "xlib_xrandr", "xcb", "wayland"}

# Extensions that no rule could make replayable. Those that depend on them are hidden with them.
HIDDEN = {
    "VK_KHR_acceleration_structure": "its builds read the driver's addresses from memory",
    "VK_NV_ray_tracing": "its builds read the driver's handles from memory",
    "VK_EXT_descriptor_buffer": "programs copy the driver's opaque descriptors through memory",
    "VK_VALVE_descriptor_set_host_mapping": "programs copy the driver's opaque descriptors through memory",
    "VK_NVX_image_view_handle": "programs copy the driver's opaque handles through memory",
    "VK_NVX_binary_import": "its kernels and their arguments are opaque driver data",
    "VK_EXT_shader_module_identifier": "a pipeline made from an identifier has no SPIR-V to replay",
    "VK_NV_device_generated_commands": "the commands that the device generates cannot be recorded",
    "VK_NV_copy_memory_indirect": "its copies read the driver's addresses from memory",
    "VK_NV_memory_decompression": "it writes to the driver's addresses, not to resources",
    "VK_NV_external_memory_rdma": "other devices write the memory unseen",
    "VK_KHR_video_queue": "its codec structures are not in vk.xml, and its reference pictures are opaque",
    "VK_NV_optical_flow": "its private data is opaque",
    "VK_EXT_pipeline_properties": "its output is a structure of no declared type",
    "VK_EXT_device_fault": "its report is opaque driver data with no declared size",
    "VK_INTEL_performance_query": "its configurations come from a library outside Vulkan",
}

# The components of formats that some releases of the registry get wrong: name, bits and numeric format.
COMPONENTS = {
    "VK_FORMAT_B5G5R5A1_UNORM_PACK16": "B 5 UNORM, G 5 UNORM, R 5 UNORM, A 1 UNORM",
    "VK_FORMAT_B10G11R11_UFLOAT_PACK32": "B 10 UFLOAT, G 11 UFLOAT, R 11 UFLOAT",
    "VK_FORMAT_BC4_SNORM_BLOCK": "R 0 SNORM",
    "VK_FORMAT_BC5_SNORM_BLOCK": "R 0 SNORM, G 0 SNORM",
    **{f"VK_FORMAT_R64G64_{kind}": f"R 64 {kind}, G 64 {kind}" for kind in ("UINT", "SINT", "SFLOAT")},
}

# Commands that only the loader and the layers have a use for.
NOT_RECORDED = {"vkGetInstanceProcAddr", "vkGetDeviceProcAddr"}

# Pointers that mean something only inside the recorded process: the address is stored, and never followed.
TOKEN_TYPES = {"VkAllocationCallbacks", "Display", "xcb_connection_t", "wl_display", "wl_surface"}
TOKEN_NAMES = {"pUserData", "pHostPointer", "pCheckpointMarker"}
TOKEN_MEMBERS = {
    "vkMapMemory.ppData",
    # The layer stores these as the descriptor writes that they stand for.
    "vkUpdateDescriptorSetWithTemplate.pData",
    "vkCmdPushDescriptorSetWithTemplateKHR.pData",
}

# Fixed arrays that are valid only up to a count.
COUNTED_ARRAYS = {
    "VkPhysicalDeviceMemoryProperties.memoryTypes": "memoryTypeCount",
    "VkPhysicalDeviceMemoryProperties.memoryHeaps": "memoryHeapCount",
    "VkPhysicalDeviceGroupProperties.physicalDevices": "physicalDeviceCount",
    "VkQueueFamilyGlobalPriorityPropertiesKHR.priorities": "priorityCount",
}

# Arrays that a dynamic state makes a pipeline ignore, and that some drivers and layers read all the same; and one that
# programs leave out because some drivers never read it. A replay passes zeros for them.
FILLED_IN = {
    "VkDeviceQueueCreateInfo.pQueuePriorities",
    "VkPipelineColorBlendStateCreateInfo.pAttachments",
    "VkPipelineColorWriteCreateInfoEXT.pColorWriteEnables",
    "VkSampleLocationsInfoEXT.pSampleLocations",
    "VkPipelineDiscardRectangleStateCreateInfoEXT.pDiscardRectangles",
    "VkPipelineViewportSwizzleStateCreateInfoNV.pViewportSwizzles",
}

# Handles that another call finds again, so that returning one twice creates nothing.
RETRIEVING_PREFIXES = ("vkGet", "vkEnumerate")
# Commands that can block or that start work. They carry their start and duration.
TIMED = {
    "vkQueueSubmit", "vkQueueSubmit2", "vkQueueBindSparse", "vkQueuePresentKHR", "vkQueueWaitIdle", "vkDeviceWaitIdle",
    "vkWaitForFences", "vkWaitSemaphores", "vkWaitForPresentKHR", "vkAcquireNextImageKHR", "vkAcquireNextImage2KHR",
}
# Commands whose outputs are defined even when they fail: a failed batch can return live pipelines.
OUTPUTS_SURVIVE_ERRORS = {"vkCreateGraphicsPipelines", "vkCreateComputePipelines"}


def _each(struct: str, members: str, condition: str) -> dict[str, str]:
    return {f"{struct}.{member}": condition for member in members.split()}


def _dynamic(*states: str) -> str:
    return "!is_dynamic(scope, {%s})" % ", ".join("VK_DYNAMIC_STATE_" + state for state in states)


_FAMILIES = "queueFamilyIndexCount pQueueFamilyIndices"
_CONCURRENT = "s.sharingMode == VK_SHARING_MODE_CONCURRENT"
_PIPELINE = "VkGraphicsPipelineCreateInfo"
_DERIVATIVE = "(s.flags & VK_PIPELINE_CREATE_DERIVATIVE_BIT) != 0"
_CONTINUES = "continues_render_pass(scope)"
_PUSH_TEMPLATE = "s.templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR"

# Members that may hold garbage, and the C++ condition under which they are read. `s` is the structure and `scope`
# leads to those around it. The functions are in format/api/ignored_members.h.
READ_ONLY_WHEN = {
    **_each("VkBufferCreateInfo", _FAMILIES, _CONCURRENT),
    **_each("VkImageCreateInfo", _FAMILIES, _CONCURRENT),
    **_each("VkPhysicalDeviceImageDrmFormatModifierInfoEXT", _FAMILIES, _CONCURRENT),
    **_each("VkSwapchainCreateInfoKHR", _FAMILIES, "s.imageSharingMode == VK_SHARING_MODE_CONCURRENT"),
    **_each("VkDeviceCreateInfo", "enabledLayerCount ppEnabledLayerNames", "false"),
    "VkBindImageMemoryInfo.memory": "!find_in_chain<VkBindImageMemorySwapchainInfoKHR>(s.pNext)",
    "VkImageCompressionControlEXT.pFixedRateFlags": "s.flags == VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT",

    "VkDescriptorSetLayoutBinding.pImmutableSamplers": "has_sampler(s.descriptorType)",
    "VkWriteDescriptorSet.dstSet": "!scope.is_recording()",
    "VkWriteDescriptorSet.pImageInfo": "descriptor_class(s.descriptorType) == DescriptorClass::kImage",
    "VkWriteDescriptorSet.pBufferInfo": "descriptor_class(s.descriptorType) == DescriptorClass::kBuffer",
    "VkWriteDescriptorSet.pTexelBufferView": "descriptor_class(s.descriptorType) == DescriptorClass::kTexelBuffer",
    "VkDescriptorImageInfo.sampler": "writes_sampler(scope)",
    **_each("VkDescriptorImageInfo", "imageView imageLayout", "writes_image(scope)"),
    "VkDescriptorUpdateTemplateCreateInfo.descriptorSetLayout": f"!({_PUSH_TEMPLATE})",
    **_each("VkDescriptorUpdateTemplateCreateInfo", "pipelineBindPoint pipelineLayout set", _PUSH_TEMPLATE),

    "VkCommandBufferBeginInfo.pInheritanceInfo": "begins_secondary(scope)",
    **_each("VkCommandBufferInheritanceInfo", "renderPass subpass framebuffer", _CONTINUES),
    **_each("VkCommandBufferInheritanceRenderingInfo", "colorAttachmentCount pColorAttachmentFormats",
            "renders_dynamically(scope)"),
    **_each("VkAttachmentSampleCountInfoAMD", "colorAttachmentCount pColorAttachmentSamples",
            "renders_dynamically(scope)"),
    "VkCommandBufferInheritanceViewportScissorInfoNV.pViewportDepths": "s.viewportScissor2D != VK_FALSE",
    "VkFramebufferCreateInfo.pAttachments": "(s.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) == 0",
    **_each("VkRenderingAttachmentInfo", "resolveImageView resolveImageLayout",
            "s.imageView != VK_NULL_HANDLE && s.resolveMode != VK_RESOLVE_MODE_NONE"),

    "VkComputePipelineCreateInfo.basePipelineHandle": _DERIVATIVE,
    f"{_PIPELINE}.basePipelineHandle": _DERIVATIVE,
    **_each(_PIPELINE, "stageCount pStages", "reads_stages(s)"),
    f"{_PIPELINE}.pVertexInputState": "reads_vertex_input(s) && " + _dynamic("VERTEX_INPUT_EXT"),
    f"{_PIPELINE}.pInputAssemblyState": "reads_vertex_input(s)",
    f"{_PIPELINE}.pTessellationState": "reads_tessellation(s)",
    f"{_PIPELINE}.pViewportState": "reads_viewports(s)",
    f"{_PIPELINE}.pRasterizationState": "reads_rasterization(s)",
    f"{_PIPELINE}.pMultisampleState": "reads_multisample(s)",
    f"{_PIPELINE}.pDepthStencilState": "reads_depth_stencil(s, scope.facts())",
    f"{_PIPELINE}.pColorBlendState": "reads_color_blend(s, scope.facts())",
    **_each("VkPipelineRenderingCreateInfo", "colorAttachmentCount pColorAttachmentFormats",
            "renders_dynamically(scope)"),
    "VkPipelineViewportStateCreateInfo.pViewports": _dynamic("VIEWPORT", "VIEWPORT_WITH_COUNT"),
    "VkPipelineViewportStateCreateInfo.pScissors": _dynamic("SCISSOR", "SCISSOR_WITH_COUNT"),
    "VkPipelineMultisampleStateCreateInfo.pSampleMask": _dynamic("SAMPLE_MASK_EXT"),
    "VkPipelineColorBlendStateCreateInfo.pAttachments": "reads_blend_attachments(scope)",
    "VkPipelineColorWriteCreateInfoEXT.pColorWriteEnables": _dynamic("COLOR_WRITE_ENABLE_EXT"),
    "VkSampleLocationsInfoEXT.pSampleLocations": "reads_sample_locations(scope)",
    "VkPipelineDiscardRectangleStateCreateInfoEXT.pDiscardRectangles": _dynamic("DISCARD_RECTANGLE_EXT"),
    "VkPipelineViewportWScalingStateCreateInfoNV.pViewportWScalings": _dynamic("VIEWPORT_W_SCALING_NV"),
    "VkPipelineViewportSwizzleStateCreateInfoNV.pViewportSwizzles": _dynamic("VIEWPORT_SWIZZLE_NV"),
    "VkPipelineViewportExclusiveScissorStateCreateInfoNV.pExclusiveScissors": _dynamic("EXCLUSIVE_SCISSOR_NV"),
    "VkPipelineViewportShadingRateImageStateCreateInfoNV.pShadingRatePalettes":
        _dynamic("VIEWPORT_SHADING_RATE_PALETTE_NV"),
    "VkPipelineCoverageModulationStateCreateInfoNV.pCoverageModulationTable":
        "s.coverageModulationTableEnable != VK_FALSE && " + _dynamic("COVERAGE_MODULATION_TABLE_NV"),
}
