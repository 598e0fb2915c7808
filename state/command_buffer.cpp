#include "state/command_buffer.h"

#include <algorithm>

#include "state/effects.h"
#include "state/transfers.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using Notes = format::Handlers<CommandBuffer>;
using enum format::CommandKind;

void execute(CommandBuffer& buffer, args::vkCmdExecuteCommands& call) {
  for (VkCommandBuffer secondary : elements(call.pCommandBuffers, call.commandBufferCount))
    buffer.secondaries.push_back(id_of(secondary));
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
constexpr Notes kNotes = Notes::joining({&kDependencies, &kProgressMarks});

bool is_worth_keeping(const CommandBuffer& buffer, const format::RecordType& command) {
  if (buffer.keeps_everything || (buffer.keeps_effects && has_effects(command.id))) return true;
  if (command.is(kBindPipeline)) return buffer.has_writing_shaders;
  if (!command.has(format::RecordType::kRunsShaders)) {
    return command.is(kBindDescriptors, kBindFeedback, kEndFeedback, kBeginPass, kExecute, kBeginLabel) ||
           is_transfer(command);
  }

  // One draw may write what the one before it may.
  const format::RecordType* last = buffer.commands.last();
  return buffer.has_writing_shaders && (!last || last->kind != command.kind || last->bind_point != command.bind_point);
}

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
  buffer->keeps_everything = model.follows_uses;
  buffer->keeps_effects = model.follows_effects;
  buffer->has_writing_shaders = false;
  buffer->commands.clear();
  buffer->host_events.clear();
  buffer->secondaries.clear();
  buffer->progress_marks.clear();
}

}  // namespace

void CommandBuffer::record(const format::RecordType& command, format::Bytes encoded, ScratchDecoder& decoder) {
  if (is_worth_keeping(*this, command)) commands.add(command, encoded);
  if (kNotes.has(command.id)) kNotes(*this, decoder.decode(command, encoded));
}

void CommandBuffer::record_dependencies(const format::Record& command) {
  kDependencies(*this, command);
}

bool CommandBuffer::has_dependencies(const format::RecordType& command) {
  return kDependencies.has(command.id);
}

constinit const Updates kCommandBufferUpdates = Updates::of<create_pool, allocate_buffers, begin_recording>();

}  // namespace reprise::state
