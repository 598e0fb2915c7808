#include "state/command_buffer.h"

#include <algorithm>

#include "format/api/chain.h"
#include "state/texels.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using Notes = format::Handlers<CommandBuffer>;
using step::Point;

Point point_of(VkPipelineBindPoint point) {
  return point == VK_PIPELINE_BIND_POINT_GRAPHICS ? Point::kGraphics : Point::kCompute;
}

void bind_pipeline(CommandBuffer& buffer, args::vkCmdBindPipeline& call) {
  buffer.steps.emplace_back(step::BindPipeline{point_of(call.pipelineBindPoint), id_of(call.pipeline)});
}

void bind_sets(CommandBuffer& buffer, args::vkCmdBindDescriptorSets& call) {
  const auto first_offset = static_cast<uint32_t>(buffer.dynamic_offsets.size());
  const auto offsets = elements(call.pDynamicOffsets, call.dynamicOffsetCount);
  buffer.dynamic_offsets.insert(buffer.dynamic_offsets.end(), offsets.begin(), offsets.end());

  uint32_t index = call.firstSet;
  for (VkDescriptorSet set : elements(call.pDescriptorSets, call.descriptorSetCount)) {
    buffer.steps.emplace_back(
        step::BindSet{point_of(call.pipelineBindPoint), index == call.firstSet, index, first_offset, id_of(set)});
    ++index;
  }
}

template <class Args>
void push_descriptors(CommandBuffer& buffer, Args& call) {
  for (const VkWriteDescriptorSet& write : elements(call.pDescriptorWrites, call.descriptorWriteCount)) {
    for (uint32_t i = 0; is_writable(write.descriptorType) && i < write.descriptorCount; ++i) {
      const auto pushed = static_cast<uint32_t>(buffer.pushed.size());
      buffer.steps.emplace_back(step::PushDescriptor{point_of(call.pipelineBindPoint), call.set, pushed});
      buffer.pushed.push_back({write.dstBinding, write.dstArrayElement + i, descriptor_of(write, i)});
    }
  }
}

void write_buffer(CommandBuffer& buffer, Certainty certainty, VkBuffer target, uint64_t offset, uint64_t size) {
  buffer.steps.emplace_back(step::WriteBuffer{certainty, id_of(target), Range::of(offset, size)});
}

// The first form of a copy has the members that the second keeps in a structure.
template <class Info>
void copy_buffer(CommandBuffer& buffer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    write_buffer(buffer, Certainty::kEveryByte, info.dstBuffer, region.dstOffset, region.size);
  }
}

template <class Info>
void copy_image_to_buffer(CommandBuffer& buffer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    const auto index = static_cast<uint32_t>(buffer.regions.size());
    buffer.steps.emplace_back(step::CopyImageToBuffer{id_of(info.srcImage), id_of(info.dstBuffer), index});
    buffer.regions.push_back(as_buffer_image_copy(region));
  }
}

void copy_buffer2(CommandBuffer& buffer, args::vkCmdCopyBuffer2& call) {
  copy_buffer(buffer, *call.pCopyBufferInfo);
}

void copy_image_to_buffer2(CommandBuffer& buffer, args::vkCmdCopyImageToBuffer2& call) {
  copy_image_to_buffer(buffer, *call.pCopyImageToBufferInfo);
}

void update_buffer(CommandBuffer& buffer, args::vkCmdUpdateBuffer& call) {
  write_buffer(buffer, Certainty::kEveryByte, call.dstBuffer, call.dstOffset, call.dataSize);
}

void fill_buffer(CommandBuffer& buffer, args::vkCmdFillBuffer& call) {
  write_buffer(buffer, Certainty::kEveryByte, call.dstBuffer, call.dstOffset, call.size);
}

template <class Args>
void write_marker(CommandBuffer& buffer, Args& call) {
  write_buffer(buffer, Certainty::kEveryByte, call.dstBuffer, call.dstOffset, sizeof(uint32_t));
}

void copy_queries(CommandBuffer& buffer, args::vkCmdCopyQueryPoolResults& call) {
  // With one query the stride means nothing. The largest result is every pipeline statistic, and its availability.
  constexpr uint64_t kLargestResult = 16 * sizeof(uint64_t);
  const uint64_t size = call.queryCount > 1 ? call.queryCount * call.stride : kLargestResult;
  write_buffer(buffer, Certainty::kUnrepeatable, call.dstBuffer, call.dstOffset, size);
}

void bind_feedback_buffers(CommandBuffer& buffer, args::vkCmdBindTransformFeedbackBuffersEXT& call) {
  for (uint32_t i = 0; call.pBuffers && call.pOffsets && i < call.bindingCount; ++i) {
    const uint64_t size = call.pSizes ? call.pSizes[i] : VK_WHOLE_SIZE;
    write_buffer(buffer, Certainty::kSomeBytes, call.pBuffers[i], call.pOffsets[i], size);
  }
}

void end_feedback(CommandBuffer& buffer, args::vkCmdEndTransformFeedbackEXT& call) {
  for (uint32_t i = 0; call.pCounterBuffers && i < call.counterBufferCount; ++i) {
    const uint64_t offset = call.pCounterBufferOffsets ? call.pCounterBufferOffsets[i] : 0;
    write_buffer(buffer, Certainty::kSomeBytes, call.pCounterBuffers[i], offset, sizeof(uint32_t));
  }
}

template <class Handle>
void write_images(CommandBuffer& buffer, Handle object) {
  if (object) buffer.steps.emplace_back(step::WriteImages{id_of(object)});
}

template <class Args>
void transfer_to_image(CommandBuffer& buffer, Args& call) {
  write_images(buffer, call.dstImage);
}

template <class Args, auto kInfo>
void transfer_to_image2(CommandBuffer& buffer, Args& call) {
  write_images(buffer, (call.*kInfo)->dstImage);
}

template <class Args>
void clear_image(CommandBuffer& buffer, Args& call) {
  write_images(buffer, call.image);
}

template <class Args>
void begin_render_pass(CommandBuffer& buffer, Args& call) {
  write_images(buffer, call.pRenderPassBegin->framebuffer);
  if (const auto* imageless = format::find_in_chain<VkRenderPassAttachmentBeginInfo>(call.pRenderPassBegin->pNext)) {
    for (VkImageView view : elements(imageless->pAttachments, imageless->attachmentCount)) write_images(buffer, view);
  }
}

void begin_rendering(CommandBuffer& buffer, args::vkCmdBeginRendering& call) {
  const VkRenderingInfo& info = *call.pRenderingInfo;
  for (const auto attachments : {elements(info.pColorAttachments, info.colorAttachmentCount),
                                 elements(info.pDepthAttachment, 1), elements(info.pStencilAttachment, 1)}) {
    for (const VkRenderingAttachmentInfo& attachment : attachments) {
      write_images(buffer, attachment.imageView);
      write_images(buffer, attachment.resolveImageView);
    }
  }
}

void execute(CommandBuffer& buffer, args::vkCmdExecuteCommands& call) {
  for (VkCommandBuffer secondary : elements(call.pCommandBuffers, call.commandBufferCount)) {
    buffer.steps.emplace_back(step::Execute{id_of(secondary)});
    buffer.secondaries.push_back(id_of(secondary));
  }
}

void wait_events(CommandBuffer& buffer, args::vkCmdWaitEvents& call) {
  if ((call.srcStageMask & VK_PIPELINE_STAGE_HOST_BIT) == 0) return;
  for (VkEvent event : elements(call.pEvents, call.eventCount)) buffer.host_events.push_back(id_of(event));
}

void wait_events2(CommandBuffer& buffer, args::vkCmdWaitEvents2& call) {
  const auto waits_for_host = [](auto barriers) {
    return std::any_of(barriers.begin(), barriers.end(),
                       [](const auto& barrier) { return (barrier.srcStageMask & VK_PIPELINE_STAGE_2_HOST_BIT) != 0; });
  };
  for (uint32_t i = 0; call.pEvents && call.pDependencyInfos && i < call.eventCount; ++i) {
    const VkDependencyInfo& info = call.pDependencyInfos[i];
    if (waits_for_host(elements(info.pMemoryBarriers, info.memoryBarrierCount)) ||
        waits_for_host(elements(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount)) ||
        waits_for_host(elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount))) {
      buffer.host_events.push_back(id_of(call.pEvents[i]));
    }
  }
}

template <class Args>
void end_query(CommandBuffer& buffer, Args& call) {
  buffer.progress_marks.push_back({id_of(call.queryPool), call.query});
}

template <class Args>
void set_event(CommandBuffer& buffer, Args& call) {
  buffer.progress_marks.push_back({id_of(call.event), 0});
}

constexpr Notes kProgressMarks = Notes::of<end_query<args::vkCmdEndQuery>, end_query<args::vkCmdEndQueryIndexedEXT>,
                                           end_query<args::vkCmdWriteTimestamp>, end_query<args::vkCmdWriteTimestamp2>,
                                           set_event<args::vkCmdSetEvent>, set_event<args::vkCmdSetEvent2>>();

constexpr Notes kDependencies = Notes::of<execute, wait_events, wait_events2>();

constexpr Notes kDescriptorBinds = Notes::of<bind_sets, push_descriptors<args::vkCmdPushDescriptorSetKHR>,
                                             push_descriptors<args::vkCmdPushDescriptorSetWithTemplateKHR>>();

constexpr Notes kWrites =
    Notes::of<copy_buffer<args::vkCmdCopyBuffer>, copy_buffer2, copy_image_to_buffer<args::vkCmdCopyImageToBuffer>,
              copy_image_to_buffer2, update_buffer, fill_buffer, write_marker<args::vkCmdWriteBufferMarkerAMD>,
              write_marker<args::vkCmdWriteBufferMarker2AMD>, copy_queries, bind_feedback_buffers, end_feedback,
              transfer_to_image<args::vkCmdCopyImage>, transfer_to_image<args::vkCmdBlitImage>,
              transfer_to_image<args::vkCmdCopyBufferToImage>, transfer_to_image<args::vkCmdResolveImage>,
              transfer_to_image2<args::vkCmdCopyImage2, &args::vkCmdCopyImage2::pCopyImageInfo>,
              transfer_to_image2<args::vkCmdBlitImage2, &args::vkCmdBlitImage2::pBlitImageInfo>,
              transfer_to_image2<args::vkCmdCopyBufferToImage2, &args::vkCmdCopyBufferToImage2::pCopyBufferToImageInfo>,
              transfer_to_image2<args::vkCmdResolveImage2, &args::vkCmdResolveImage2::pResolveImageInfo>,
              clear_image<args::vkCmdClearColorImage>, clear_image<args::vkCmdClearDepthStencilImage>,
              begin_render_pass<args::vkCmdBeginRenderPass>, begin_render_pass<args::vkCmdBeginRenderPass2>,
              begin_rendering>();

constexpr Notes kPipelineBinds = Notes::of<bind_pipeline>();
constexpr Notes kNotes =
    Notes::joining({&kDependencies, &kDescriptorBinds, &kWrites, &kPipelineBinds, &kProgressMarks});

void create_pool(Model& model, args::vkCreateCommandPool& call) {
  model.created<CommandPool>(call.pCommandPool).family = call.pCreateInfo->queueFamilyIndex;
}

void allocate_buffers(Model& model, args::vkAllocateCommandBuffers& call) {
  for (VkCommandBuffer& handle : elements(call.pCommandBuffers, call.pAllocateInfo->commandBufferCount)) {
    model.created<CommandBuffer>(&handle).is_secondary = call.pAllocateInfo->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;
  }
}

// A buffer that was reset must be begun before it is submitted, so only beginning needs to clear it.
void begin_recording(Model& model, args::vkBeginCommandBuffer& call) {
  auto* buffer = model.find<CommandBuffer>(call.commandBuffer);
  if (!buffer) return;
  buffer->reset();
  buffer->keeps_commands = model.follows_uses;
}

}  // namespace

void CommandBuffer::record(const format::RecordType& command, format::Bytes encoded, ScratchDecoder& decoder) {
  if (keeps_commands) commands.add(command, encoded);
  if (begins_label(command.id)) labels.add(command, encoded);

  if (has_writing_shaders_) {
    if (command.has(format::RecordType::kRunsShaders)) record_shaders(command);
  } else if (kDescriptorBinds.has(command.id)) {
    unread_.add(command, encoded);
    return;
  } else if (kPipelineBinds.has(command.id)) {
    return;
  }
  if (kNotes.has(command.id)) kNotes(*this, decoder.decode(command, encoded));
}

void CommandBuffer::expect_writing_shaders(ScratchDecoder& decoder) {
  if (std::exchange(has_writing_shaders_, true)) return;

  unread_.for_each([&](const format::RecordType& command, format::Bytes encoded) {
    kNotes(*this, decoder.decode(command, encoded));
  });
}

void CommandBuffer::record_shaders(const format::RecordType& command) {
  const Point point = std::string_view(command.name()).starts_with("vkCmdDraw") ? Point::kGraphics : Point::kCompute;
  const auto* last = steps.empty() ? nullptr : std::get_if<step::RunShaders>(&steps.back());
  if (!last || last->point != point) steps.emplace_back(step::RunShaders{point});
}

void CommandBuffer::record_dependencies(const format::Record& command) {
  kDependencies(*this, command);
}

bool CommandBuffer::has_dependencies(format::RecordId command) {
  return kDependencies.has(command);
}

bool CommandBuffer::begins_label(format::RecordId command) {
  return command == format::RecordId::vkCmdBeginDebugUtilsLabelEXT ||
         command == format::RecordId::vkCmdDebugMarkerBeginEXT;
}

void CommandBuffer::reset() {
  steps.clear();
  dynamic_offsets.clear();
  pushed.clear();
  regions.clear();
  host_events.clear();
  secondaries.clear();
  has_writing_shaders_ = false;
  unread_.clear();
  progress_marks.clear();
  effects.clear();
  labels.clear();
  commands.clear();
}

constinit const Updates kCommandBufferUpdates = Updates::of<create_pool, allocate_buffers, begin_recording>();

}  // namespace reprise::state
