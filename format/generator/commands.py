"""What kind of thing each command does. A command that is exposed and is not here fails the build."""

from dataclasses import dataclass
from fnmatch import fnmatchcase


@dataclass(frozen=True)
class Kind:
    """One value of CommandKind in format/api/tables.h."""

    name: str
    # Without "vk", or for a recorded kind without "vkCmd". Only the host's calls have patterns, since what a new
    # recorded command touches cannot be told from its name.
    commands: str
    is_recorded: bool = False
    touches_memory: bool = False
    bind_point: str = ""  # whose shaders it runs


def _recorded(name: str, commands: str) -> Kind:
    return Kind(name, commands, is_recorded=True)


def _work(name: str, commands: str, bind_point: str = "") -> Kind:
    return Kind(name, commands, is_recorded=True, touches_memory=True, bind_point=bind_point)


# The first that has a command counts.
KINDS = [
    Kind("Create", "Create* Allocate* RegisterDeviceEventEXT RegisterDisplayEventEXT"),
    Kind("Destroy", "Destroy* Free*"),
    Kind("Poll", "GetFenceStatus GetEventStatus GetSemaphoreCounterValue GetQueryPoolResults"),
    Kind("Query", "Get* Enumerate*"),
    Kind("Submit", "QueueSubmit QueueSubmit2 QueueBindSparse"),
    Kind("Present", "QueuePresentKHR"),
    Kind("Acquire", "AcquireNextImageKHR AcquireNextImage2KHR"),
    Kind("Wait", "WaitForFences WaitSemaphores WaitForPresentKHR QueueWaitIdle DeviceWaitIdle"),
    Kind("Signal", "SignalSemaphore SetEvent"),
    Kind("BindMemory", "BindBufferMemory BindBufferMemory2 BindImageMemory BindImageMemory2"),
    Kind("Annotate", """
        SetDebugUtilsObjectNameEXT SetDebugUtilsObjectTagEXT DebugMarkerSetObjectNameEXT DebugMarkerSetObjectTagEXT
        QueueBeginDebugUtilsLabelEXT QueueEndDebugUtilsLabelEXT QueueInsertDebugUtilsLabelEXT DebugReportMessageEXT
        SubmitDebugUtilsMessageEXT"""),
    Kind("Update", """
        MapMemory UnmapMemory FlushMappedMemoryRanges InvalidateMappedMemoryRanges SetDeviceMemoryPriorityEXT
        BeginCommandBuffer EndCommandBuffer ResetCommandBuffer ResetCommandPool TrimCommandPool
        UpdateDescriptorSets UpdateDescriptorSetWithTemplate ResetDescriptorPool
        ResetFences ResetEvent ResetQueryPool ImportSemaphoreFdKHR ImportFenceFdKHR
        MergePipelineCaches MergeValidationCachesEXT SetPrivateData DeferredOperationJoinKHR
        AcquireProfilingLockKHR ReleaseProfilingLockKHR ReleaseSwapchainImagesEXT SetHdrMetadataEXT SetLocalDimmingAMD
        AcquireXlibDisplayEXT AcquireDrmDisplayEXT ReleaseDisplayEXT DisplayPowerControlEXT"""),

    _recorded("BindPipeline", "BindPipeline"),
    _recorded("BindDescriptors", "BindDescriptorSets PushDescriptorSetKHR PushDescriptorSetWithTemplateKHR"),
    _recorded("BindVertices", "BindIndexBuffer BindVertexBuffers BindVertexBuffers2"),
    _recorded("BindFeedback", "BindTransformFeedbackBuffersEXT"),
    _work("BindImage", "BindShadingRateImageNV"),
    _recorded("SetState", """
        PushConstants SetAlphaToCoverageEnableEXT SetAlphaToOneEnableEXT SetBlendConstants SetCheckpointNV
        SetCoarseSampleOrderNV SetColorBlendAdvancedEXT SetColorBlendEnableEXT SetColorBlendEquationEXT
        SetColorWriteEnableEXT SetColorWriteMaskEXT SetConservativeRasterizationModeEXT SetCoverageModulationModeNV
        SetCoverageModulationTableEnableNV SetCoverageModulationTableNV SetCoverageReductionModeNV
        SetCoverageToColorEnableNV SetCoverageToColorLocationNV SetCullMode SetDepthBias SetDepthBiasEnable
        SetDepthBounds SetDepthBoundsTestEnable SetDepthClampEnableEXT SetDepthClipEnableEXT
        SetDepthClipNegativeOneToOneEXT SetDepthCompareOp SetDepthTestEnable SetDepthWriteEnable SetDeviceMask
        SetDiscardRectangleEXT SetExclusiveScissorNV SetExtraPrimitiveOverestimationSizeEXT
        SetFragmentShadingRateEnumNV SetFragmentShadingRateKHR SetFrontFace SetLineRasterizationModeEXT
        SetLineStippleEXT SetLineStippleEnableEXT SetLineWidth SetLogicOpEXT SetLogicOpEnableEXT
        SetPatchControlPointsEXT SetPolygonModeEXT SetPrimitiveRestartEnable SetPrimitiveTopology
        SetProvokingVertexModeEXT SetRasterizationSamplesEXT SetRasterizationStreamEXT SetRasterizerDiscardEnable
        SetRepresentativeFragmentTestEnableNV SetSampleLocationsEXT SetSampleLocationsEnableEXT SetSampleMaskEXT
        SetScissor SetScissorWithCount SetShadingRateImageEnableNV SetStencilCompareMask SetStencilOp
        SetStencilReference SetStencilTestEnable SetStencilWriteMask SetTessellationDomainOriginEXT SetVertexInputEXT
        SetViewport SetViewportShadingRatePaletteNV SetViewportSwizzleNV SetViewportWScalingEnableNV
        SetViewportWScalingNV SetViewportWithCount"""),
    _recorded("BeginLabel", "BeginDebugUtilsLabelEXT DebugMarkerBeginEXT"),
    _recorded("EndLabel", "EndDebugUtilsLabelEXT DebugMarkerEndEXT"),
    _recorded("InsertLabel", "InsertDebugUtilsLabelEXT DebugMarkerInsertEXT"),
    _recorded("Execute", "ExecuteCommands"),

    _work("Draw", """
        Draw DrawIndexed DrawIndirect DrawIndexedIndirect DrawIndirectCount DrawIndexedIndirectCount DrawMultiEXT
        DrawMultiIndexedEXT DrawIndirectByteCountEXT DrawMeshTasksEXT DrawMeshTasksIndirectEXT
        DrawMeshTasksIndirectCountEXT DrawMeshTasksNV DrawMeshTasksIndirectNV DrawMeshTasksIndirectCountNV
        DrawClusterHUAWEI DrawClusterIndirectHUAWEI""", "GRAPHICS"),
    _work("Dispatch", "Dispatch DispatchBase DispatchIndirect", "COMPUTE"),
    _work("Dispatch", "SubpassShadingHUAWEI", "SUBPASS_SHADING_HUAWEI"),
    _work("Copy", """
        CopyBuffer CopyBuffer2 CopyImage CopyImage2 CopyBufferToImage CopyBufferToImage2 CopyImageToBuffer
        CopyImageToBuffer2"""),
    _work("Blit", "BlitImage BlitImage2"),
    _work("Resolve", "ResolveImage ResolveImage2"),
    # The specification counts the last two among the clear commands.
    _work("Clear", "ClearColorImage ClearDepthStencilImage FillBuffer UpdateBuffer"),
    _work("WriteMarker", "WriteBufferMarkerAMD WriteBufferMarker2AMD"),

    _work("BeginPass", "BeginRenderPass BeginRenderPass2 BeginRendering"),
    _work("NextSubpass", "NextSubpass NextSubpass2"),
    _work("EndPass", "EndRenderPass EndRenderPass2 EndRendering"),
    _work("ClearAttachments", "ClearAttachments"),
    _work("BeginFeedback", "BeginTransformFeedbackEXT"),
    _work("EndFeedback", "EndTransformFeedbackEXT"),
    _work("BeginCondition", "BeginConditionalRenderingEXT"),
    _recorded("EndCondition", "EndConditionalRenderingEXT"),

    _work("Barrier", "PipelineBarrier PipelineBarrier2"),
    _work("WaitEvents", "WaitEvents WaitEvents2"),
    _recorded("ChangeEvent", "SetEvent SetEvent2 ResetEvent ResetEvent2"),

    _recorded("ResetQueries", "ResetQueryPool"),
    _recorded("BeginQuery", "BeginQuery BeginQueryIndexedEXT"),
    _recorded("EndQuery", "EndQuery EndQueryIndexedEXT"),
    _recorded("WriteTimestamp", "WriteTimestamp WriteTimestamp2"),
    _work("CopyQueries", "CopyQueryPoolResults"),
]

# With the recorded commands, these take the structures that decide what work touches and how it is ordered.
DESCRIBE_WORK = {"vkQueueSubmit", "vkQueueSubmit2", "vkQueueBindSparse", "vkCreateRenderPass", "vkCreateRenderPass2",
                 "vkCreateFramebuffer", "vkUpdateDescriptorSets"}


def kind_of(command: str) -> Kind:
    for kind in KINDS:
        prefix = "vkCmd" if kind.is_recorded else "vk"
        if any(fnmatchcase(command, prefix + pattern) for pattern in kind.commands.split()):
            return kind
    raise SystemExit(f"{command} has no kind: add it to KINDS in format/generator/commands.py")
