// Draws, and the condition that can leave them out. Arguments in buffers are read when the command runs.
#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"

namespace reprise::executor {
namespace {

// All of a draw but its arguments.
Draw bound_draw(CommandBuffer& commands, bool is_indexed) {
  Bindings& bindings = commands.bindings;
  if (!bindings.graphics.pipeline) throw invalid("no graphics pipeline is bound");
  if (is_indexed && bindings.indices.index_bytes == 0) throw invalid("no index buffer is bound");

  const Pipeline& pipeline = *bindings.graphics.pipeline;
  const auto with_pipeline = [&](const GraphicsState& dynamic) { return pipeline.state_with(dynamic); };
  const auto with_strides = [&](VertexStreams streams) {
    if (pipeline.has_dynamic_strides) return streams;
    for (uint32_t i = 0; i < kMaxVertexBindings; ++i) streams.bindings[i].stride = pipeline.strides[i];
    return streams;
  };

  Recording& recording = commands.recording();
  return {.program = &pipeline.program,
          .state = bindings.state.stored(recording, with_pipeline),
          .resources = bindings.graphics.resources.stored(recording),
          .streams = bindings.streams.stored(recording, with_strides),
          .indices = is_indexed ? bindings.indices : IndexStream{}};
}

void set_arguments(Draw& draw, const VkDrawIndirectCommand& given) {
  draw.count = given.vertexCount;
  draw.first = draw.base_vertex = given.firstVertex;
}

void set_arguments(Draw& draw, const VkDrawIndexedIndirectCommand& given) {
  draw.count = given.indexCount;
  draw.first = given.firstIndex;
  draw.base_vertex = given.vertexOffset;
}

AccessLog::Entry& log_entry(const Execution& execution, LoggedAccess::Source source) {
  return execution.crew.runtime.log.entry(site_of(source).bits(), 0);
}

void note_draw(Execution& execution, const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0) return;
  execution.has_drawn = true;
  const uint64_t size = draw.indices.index_bytes;
  if (size == 0) return;

  const uint64_t end = uint64_t{draw.first} + draw.count;
  AccessLog::Entry& entry = log_entry(execution, LoggedAccess::Source::kIndices);
  if (draw.first < draw.indices.count)
    entry.mark(size * draw.first, size * (std::min<uint64_t>(end, draw.indices.count) - draw.first));
  if (end <= draw.indices.count) return;
  entry.is_out_of_bounds = true;
  entry.outside_at = size * std::max(draw.first, draw.indices.count);
}

template <class Arguments>
void run_draw(Execution& execution, Draw draw, const Arguments& arguments, uint32_t draw_index) {
  if (execution.is_condition_false) return;

  set_arguments(draw, arguments);
  draw.instance_count = arguments.instanceCount;
  if (execution.crew.is_ordered && std::max(draw.count, draw.instance_count) == kPoisonWord) return;
  draw.first_instance = arguments.firstInstance;
  draw.draw_index = draw_index;
  draw.passed_samples = execution.passed_samples;
  draw.tally = execution.listened_tally();
  if (execution.is_watched) note_draw(execution, draw);
  execution.renderer.draw(draw);
}

template <class Arguments>
constexpr bool kIsIndexed = std::is_same_v<Arguments, VkDrawIndexedIndirectCommand>;

template <class Arguments>
void add_direct(CommandBuffer& commands, const Arguments& arguments, uint32_t draw_index = 0) {
  const Draw draw = bound_draw(commands, kIsIndexed<Arguments>);
  commands.add([=](Execution& execution) { run_draw(execution, draw, arguments, draw_index); });
}

void draw_vertices(CommandBuffer& commands, uint32_t count, uint32_t instances, uint32_t first,
                   uint32_t first_instance) {
  add_direct(commands, VkDrawIndirectCommand{count, instances, first, first_instance});
}

void draw_indices(CommandBuffer& commands, uint32_t count, uint32_t instances, uint32_t first, int32_t base_vertex,
                  uint32_t first_instance) {
  add_direct(commands, VkDrawIndexedIndirectCommand{count, instances, first, base_vertex, first_instance});
}

template <class Info>
const Info& strided(const Info* first, uint32_t index, uint32_t stride) {
  if (!first) fail_on_null();
  return *reinterpret_cast<const Info*>(reinterpret_cast<const std::byte*>(first) + size_t{index} * stride);
}

void draw_several(CommandBuffer& commands, uint32_t count, const VkMultiDrawInfoEXT* infos, uint32_t instances,
                  uint32_t first_instance, uint32_t stride) {
  for (uint32_t i = 0; i < count; ++i) {
    const VkMultiDrawInfoEXT& info = strided(infos, i, stride);
    add_direct(commands, VkDrawIndirectCommand{info.vertexCount, instances, info.firstVertex, first_instance}, i);
  }
}

void draw_several_indexed(CommandBuffer& commands, uint32_t count, const VkMultiDrawIndexedInfoEXT* infos,
                          uint32_t instances, uint32_t first_instance, uint32_t stride, const int32_t* base_vertex) {
  for (uint32_t i = 0; i < count; ++i) {
    const VkMultiDrawIndexedInfoEXT& info = strided(infos, i, stride);
    const int32_t base = base_vertex ? *base_vertex : info.vertexOffset;
    add_direct(commands,
               VkDrawIndexedIndirectCommand{info.indexCount, instances, info.firstIndex, base, first_instance}, i);
  }
}

void draw_captured(CommandBuffer& commands, uint32_t instances, uint32_t first_instance, VkBuffer handle,
                   VkDeviceSize offset, uint32_t skipped_bytes, uint32_t stride) {
  if (stride == 0) throw invalid("the stride of the vertices is zero");

  const Draw draw = bound_draw(commands, false);
  commands.add([=, counter = &commands.keep(handle)](Execution& execution) {
    const uint32_t bytes = counter->read<uint32_t>(offset);
    const uint32_t count = bytes == kPoisonWord ? 0 : (bytes - std::min(bytes, skipped_bytes)) / stride;
    run_draw(execution, draw, VkDrawIndirectCommand{count, instances, 0, first_instance}, 0);
  });
}

// Without a buffer for the count, `most` is the count.
template <class Arguments>
void draw_with_count(CommandBuffer& commands, VkBuffer handle, VkDeviceSize offset, VkBuffer count_handle,
                     VkDeviceSize count_offset, uint32_t most, uint32_t stride) {
  const Draw draw = bound_draw(commands, kIsIndexed<Arguments>);
  const Buffer* buffer = &commands.keep(handle);
  const Buffer* count_buffer = count_handle ? &commands.keep(count_handle) : nullptr;
  commands.add([=](Execution& execution) {
    const uint32_t count = count_buffer ? std::min(count_buffer->read<uint32_t>(count_offset), most) : most;
    for (uint32_t i = 0; i < count && !execution.crew.is_lost(); ++i) {
      const uint64_t place = offset + uint64_t{i} * stride;
      run_draw(execution, draw, buffer->read<Arguments>(place), i);
      if (execution.is_watched) log_entry(execution, LoggedAccess::Source::kArguments).mark(place, sizeof(Arguments));
    }
  });
}

template <class Arguments>
void draw_indirect(CommandBuffer& commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count, uint32_t stride) {
  draw_with_count<Arguments>(commands, buffer, offset, VK_NULL_HANDLE, 0, count, stride);
}

void begin_condition(CommandBuffer& commands, const VkConditionalRenderingBeginInfoEXT& info) {
  const Buffer* buffer = &commands.keep(info.buffer);
  const bool is_inverted = info.flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT;
  commands.add([=, offset = info.offset](Execution& execution) {
    execution.is_condition_false = (buffer->read<uint32_t>(offset) == 0) != is_inverted;
  });
}

void end_condition(CommandBuffer& commands) {
  commands.add([](Execution& execution) { execution.is_condition_false = false; });
}

}  // namespace

const Entries kDrawEntries = {
    REPRISE_ENTRY(vkCmdDraw, draw_vertices),
    REPRISE_ENTRY(vkCmdDrawIndexed, draw_indices),
    REPRISE_ENTRY(vkCmdDrawMultiEXT, draw_several),
    REPRISE_ENTRY(vkCmdDrawMultiIndexedEXT, draw_several_indexed),
    REPRISE_ENTRY(vkCmdDrawIndirectByteCountEXT, draw_captured),
    REPRISE_ENTRY(vkCmdDrawIndirect, draw_indirect<VkDrawIndirectCommand>),
    REPRISE_ENTRY(vkCmdDrawIndexedIndirect, draw_indirect<VkDrawIndexedIndirectCommand>),
    REPRISE_ENTRY(vkCmdDrawIndirectCount, draw_with_count<VkDrawIndirectCommand>),
    REPRISE_ENTRY(vkCmdDrawIndexedIndirectCount, draw_with_count<VkDrawIndexedIndirectCommand>),
    REPRISE_ENTRY(vkCmdBeginConditionalRenderingEXT, begin_condition),
    REPRISE_ENTRY(vkCmdEndConditionalRenderingEXT, end_condition),
};

}  // namespace reprise::executor
