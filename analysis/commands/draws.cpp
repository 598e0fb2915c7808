// Draws and dispatches, and the buffers that they read without a descriptor.
#include "analysis/commands/attachments.h"

namespace reprise::analysis {
namespace {

// What a draw's own parameters say of the vertices, indices and instances that it reads. Nothing where data decides.
struct Extent {
  bool has_vertices = true;
  bool is_indexed = false;
  std::optional<Range> elements;  // indices, or else vertices
  std::optional<Range> instances;
};

// The specification's "Vertex Input Address Calculation".
std::optional<Range> elements_of(const VertexBinding& binding, const Extent& extent) {
  if (!binding.is_instanced) return extent.is_indexed ? std::nullopt : extent.elements;
  if (!extent.instances) return std::nullopt;
  return Range::of(extent.instances->begin,
                   binding.divisor == 0 ? 1 : (extent.instances->size() - 1) / binding.divisor + 1);
}

// Without `elements`, any of the bound range may be read.
void read_elements(Execution& execution, const state::BoundBuffer& bound, std::optional<Range> elements,
                   uint64_t stride, Range within, Touch touch) {
  Range bytes = bound.range;
  if (elements && stride <= UINT32_MAX) {
    bytes = Range{bound.range.begin + elements->begin * stride + within.begin,
                  bound.range.begin + (elements->end - 1) * stride + within.end} &
            bound.range;
  } else {
    touch.certainty = Certainty::kPossible;
  }
  execution.touch_buffer(bound.buffer, bytes, touch);
}

void read_vertices(Execution& execution, const TrackedPipeline& pipeline, const Extent& extent) {
  const state::Bindings& bound = execution.bound;
  if (extent.is_indexed) {
    read_elements(execution, bound.indices, extent.elements, bound.indices.stride, {0, bound.indices.stride},
                  {Stage::kIndexInput, VK_ACCESS_2_INDEX_READ_BIT});
  }

  for (const VertexBinding& binding :
       pipeline.has_dynamic_vertex_input ? execution.vertex_input : pipeline.vertex_bindings) {
    if (binding.number >= bound.vertices.size()) continue;
    const state::BoundBuffer& buffer = bound.vertices[binding.number];
    const uint64_t stride =
        pipeline.has_dynamic_strides || pipeline.has_dynamic_vertex_input ? buffer.stride : binding.stride;
    const std::optional<Range> elements = stride == 0 ? Range{0, 1} : elements_of(binding, extent);

    // A driver need not fetch an attribute that the shader never reads.
    for (const Certainty certainty : {Certainty::kCertain, Certainty::kPossible}) {
      Range within{UINT64_MAX, 0};
      for (const auto& [location, bytes] : binding.attributes) {
        if ((pipeline.attributes_read >> location % 64 & 1) == (certainty == Certainty::kCertain))
          within = {std::min(within.begin, bytes.begin), std::max(within.end, bytes.end)};
      }
      if (within.empty()) continue;
      read_elements(execution, buffer, elements, stride, within,
                    {Stage::kVertexInput, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, Role::kPlain, certainty});
    }
  }
}

void draw(Execution& execution, const Extent& extent) {
  state::BindPoint& point = execution.bound.points[VK_PIPELINE_BIND_POINT_GRAPHICS];
  if (!point.pipeline || (extent.elements && extent.elements->empty()) ||
      (extent.instances && extent.instances->empty()))
    return;

  const auto& pipeline = tracked<TrackedPipeline>(*point.pipeline);
  const Switches switches =
      (pipeline.switches & ~pipeline.dynamic_switches) | (execution.switches & pipeline.dynamic_switches);
  if (execution.footprint) {
    touch_footprint(execution, point, *execution.footprint);
    if (!execution.footprint->has_drawn) return;
  } else {
    if (extent.has_vertices) read_vertices(execution, pipeline, extent);
    touch_shader_resources(execution, point, switches);
  }
  if (!(switches & kDiscard)) draw_to_attachments(execution, switches, pipeline.colors_written);
}

void draw_vertices(Execution& execution, args::vkCmdDraw& call) {
  draw(execution, {.elements = Range::of(call.firstVertex, call.vertexCount),
                   .instances = Range::of(call.firstInstance, call.instanceCount)});
}

void draw_indices(Execution& execution, args::vkCmdDrawIndexed& call) {
  draw(execution,
       {true, true, Range::of(call.firstIndex, call.indexCount), Range::of(call.firstInstance, call.instanceCount)});
}

void draw_several(Execution& execution, args::vkCmdDrawMultiEXT& call) {
  for (const VkMultiDrawInfoEXT& each : elements(call.pVertexInfo, call.drawCount)) {
    draw(execution, {.elements = Range::of(each.firstVertex, each.vertexCount),
                     .instances = Range::of(call.firstInstance, call.instanceCount)});
  }
}

void draw_several_indexed(Execution& execution, args::vkCmdDrawMultiIndexedEXT& call) {
  for (const VkMultiDrawIndexedInfoEXT& each : elements(call.pIndexInfo, call.drawCount)) {
    draw(execution,
         {true, true, Range::of(each.firstIndex, each.indexCount), Range::of(call.firstInstance, call.instanceCount)});
  }
}

template <class Args>
void draw_meshes(Execution& execution, Args&) {
  draw(execution, {.has_vertices = false});
}

void read_arguments(Execution& execution, VkBuffer buffer, uint64_t offset, uint64_t size,
                    Certainty certainty = Certainty::kCertain) {
  execution.touch_buffer(id_of(buffer), Range::of(offset, size),
                         {Stage::kDrawIndirect, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, Role::kPlain, certainty});
}

template <class Args, class Arguments>
void draw_indirect(Execution& execution, Args& call) {
  execution.indirect_buffer = id_of(call.buffer);
  const auto read_all = [&](uint32_t count, Certainty certainty) {
    if (execution.footprint) return;

    // What lies between the structures is not read.
    constexpr uint32_t kMostApart = 256;
    const bool is_apart = call.stride > sizeof(Arguments) && count > 1;
    for (uint32_t i = 0; is_apart && count <= kMostApart && i < count; ++i) {
      read_arguments(execution, call.buffer, call.offset + uint64_t{i} * call.stride, sizeof(Arguments), certainty);
    }
    if (is_apart && count <= kMostApart) return;
    read_arguments(execution, call.buffer, call.offset, uint64_t{count - 1} * call.stride + sizeof(Arguments),
                   is_apart ? Certainty::kPossible : certainty);
  };

  if constexpr (requires { call.countBuffer; }) {
    read_arguments(execution, call.countBuffer, call.countBufferOffset, sizeof(uint32_t));
    if (call.maxDrawCount == 0) return;
    // A count is seldom zero, and seldom the most.
    read_all(1, Certainty::kLikely);
    read_all(call.maxDrawCount, Certainty::kPossible);
  } else {
    if (call.drawCount == 0) return;
    read_all(call.drawCount, Certainty::kCertain);
  }

  constexpr bool kIsIndexed = std::is_same_v<Arguments, VkDrawIndexedIndirectCommand>;
  draw(execution,
       {.has_vertices = kIsIndexed || std::is_same_v<Arguments, VkDrawIndirectCommand>, .is_indexed = kIsIndexed});
}

void draw_fed_back(Execution& execution, args::vkCmdDrawIndirectByteCountEXT& call) {
  execution.touch_buffer(id_of(call.counterBuffer), Range::of(call.counterBufferOffset, sizeof(uint32_t)),
                         {Stage::kDrawIndirect, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT});
  draw(execution, {.instances = Range::of(call.firstInstance, call.instanceCount)});
}

template <class Args>
void touch_counters(Execution& execution, const Args& call, VkAccessFlags2 access) {
  for (uint32_t i = 0; call.pCounterBuffers && i < call.counterBufferCount; ++i) {
    const uint64_t offset = call.pCounterBufferOffsets ? call.pCounterBufferOffsets[i] : 0;
    execution.touch_buffer(id_of(call.pCounterBuffers[i]), Range::of(offset, sizeof(uint32_t)),
                           {Stage::kTransformFeedback, access});
  }
}

void begin_feedback(Execution& execution, args::vkCmdBeginTransformFeedbackEXT& call) {
  touch_counters(execution, call, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT);
}

// The draws in between append to the buffers, so they are one write. How far it goes depends on data.
void end_feedback(Execution& execution, args::vkCmdEndTransformFeedbackEXT& call) {
  if (execution.footprint) {
    state::BindPoint none;
    touch_footprint(execution, none, *execution.footprint);
  } else {
    for (const state::BoundBuffer& bound : execution.bound.feedback) {
      execution.touch_buffer(bound.buffer, bound.range,
                             {Stage::kTransformFeedback, VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, Role::kPlain,
                              Certainty::kPossible});
    }
  }
  // The end follows its own begin.
  execution.queue.order.add_dependency(execution.queue.order.first_scope(mask_of(Stage::kTransformFeedback)),
                                       mask_of(Stage::kTransformFeedback), 0);
  execution.queue.order.advance();
  touch_counters(execution, call, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT);
}

template <class Args>
void dispatch(Execution& execution, Args& call) {
  state::BindPoint& point = execution.bound.points[execution.current.type->bind_point];
  if (point.pipeline) execution.current.shader = tracked<TrackedPipeline>(*point.pipeline).code;
  execution.forget_command();

  if constexpr (requires { call.buffer; }) {
    read_arguments(execution, call.buffer, call.offset, sizeof(VkDispatchIndirectCommand));
  } else if (call.groupCountX == 0 || call.groupCountY == 0 || call.groupCountZ == 0) {
    return;
  }
  if (!point.pipeline) return;
  if (execution.footprint) return touch_footprint(execution, point, *execution.footprint);
  touch_shader_resources(execution, point, 0);
}

void begin_condition(Execution& execution, args::vkCmdBeginConditionalRenderingEXT& call) {
  const VkConditionalRenderingBeginInfoEXT& info = *call.pConditionalRenderingBegin;
  execution.touch_buffer(id_of(info.buffer), Range::of(info.offset, sizeof(uint32_t)),
                         {Stage::kCondition, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT});
  execution.is_conditional = true;
}

void end_condition(Execution& execution, args::vkCmdEndConditionalRenderingEXT&) {
  execution.is_conditional = false;
  ++execution.world.revision;
}

}  // namespace

constinit const Effects kDrawEffects =
    Effects::of<draw_vertices, draw_indices, draw_several, draw_several_indexed, draw_fed_back,
                draw_indirect<args::vkCmdDrawIndirect, VkDrawIndirectCommand>,
                draw_indirect<args::vkCmdDrawIndirectCount, VkDrawIndirectCommand>,
                draw_indirect<args::vkCmdDrawIndexedIndirect, VkDrawIndexedIndirectCommand>,
                draw_indirect<args::vkCmdDrawIndexedIndirectCount, VkDrawIndexedIndirectCommand>,
                draw_meshes<args::vkCmdDrawMeshTasksEXT>, draw_meshes<args::vkCmdDrawMeshTasksNV>,
                draw_indirect<args::vkCmdDrawMeshTasksIndirectEXT, VkDrawMeshTasksIndirectCommandEXT>,
                draw_indirect<args::vkCmdDrawMeshTasksIndirectCountEXT, VkDrawMeshTasksIndirectCommandEXT>,
                draw_indirect<args::vkCmdDrawMeshTasksIndirectNV, VkDrawMeshTasksIndirectCommandNV>,
                draw_indirect<args::vkCmdDrawMeshTasksIndirectCountNV, VkDrawMeshTasksIndirectCommandNV>,
                begin_feedback, end_feedback, dispatch<args::vkCmdDispatch>, dispatch<args::vkCmdDispatchBase>,
                dispatch<args::vkCmdDispatchIndirect>, begin_condition, end_condition>();

}  // namespace reprise::analysis
