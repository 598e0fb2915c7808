// The commands of transform feedback.

#include <cstring>

#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"

namespace reprise::executor {
namespace {

// Where the number of bytes in each buffer is kept. Some may be null.
using Counters = std::array<std::byte*, kMaxStreams>;

void check_feedback_range(uint32_t first, uint32_t count) {
  if (uint64_t{first} + count > kMaxStreams) throw invalid("there are only {} transform feedback buffers", kMaxStreams);
}

void bind_feedback(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                   const VkDeviceSize* offsets, const VkDeviceSize* sizes) {
  check_feedback_range(first, count);
  if (count != 0 && (!buffers || !offsets)) fail_on_null();
  for (uint32_t i = 0; i < count; ++i)
    commands.bindings.feedback.buffers[first + i] = {
        commands.keep(buffers[i]).part(offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE)};
}

Counters find_counters(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                       const VkDeviceSize* offsets) {
  check_feedback_range(first, count);
  Counters counters{};
  for (uint32_t i = 0; buffers && i < count; ++i) {
    if (buffers[i])
      counters[first + i] = commands.keep(buffers[i]).range(offsets ? offsets[i] : 0, sizeof(uint32_t)).data();
  }
  return counters;
}

void begin_feedback(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                    const VkDeviceSize* offsets) {
  commands.add([counters = find_counters(commands, first, count, buffers, offsets),
                bound = commands.bindings.feedback](Execution& execution) {
    TransformFeedback feedback = bound;
    for (uint32_t i = 0; i < kMaxStreams; ++i) {
      if (counters[i]) std::memcpy(&feedback.buffers[i].written, counters[i], sizeof(uint32_t));
      feedback.buffers[i].resumed_at = feedback.buffers[i].written;
    }
    execution.renderer.begin_capturing(feedback);
  });
}

void note_captured(Execution& execution, uint32_t binding, const TransformFeedback::Buffer& buffer) {
  if (buffer.written == buffer.resumed_at) return;
  AccessSite site = site_of(LoggedAccess::Source::kCaptured, LoggedAccess::Action::kWrite);
  site.binding = binding;
  execution.crew.runtime.log.entry(site.bits(), 0).mark(buffer.resumed_at, buffer.written - buffer.resumed_at);
}

void end_feedback(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                  const VkDeviceSize* offsets) {
  commands.add([counters = find_counters(commands, first, count, buffers, offsets)](Execution& execution) {
    const TransformFeedback feedback = execution.renderer.end_capturing();
    for (uint32_t i = 0; i < kMaxStreams; ++i) {
      if (counters[i]) std::memcpy(counters[i], &feedback.buffers[i].written, sizeof(uint32_t));
      if (execution.is_watched) note_captured(execution, i, feedback.buffers[i]);
    }
  });
}

}  // namespace

const Entries kCapturingEntries = {
    REPRISE_ENTRY(vkCmdBindTransformFeedbackBuffersEXT, bind_feedback),
    REPRISE_ENTRY(vkCmdBeginTransformFeedbackEXT, begin_feedback),
    REPRISE_ENTRY(vkCmdEndTransformFeedbackEXT, end_feedback),
};

}  // namespace reprise::executor
