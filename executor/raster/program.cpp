#include "executor/raster/program.h"

#include <algorithm>
#include <cstring>

#include "executor/failure.h"
#include "executor/shader/shader.h"

namespace reprise::executor {
namespace {

VertexLayout layout_read_by(const Stage& stage) {
  const Shader* shader = stage.shader.get();
  if (!shader) return {};
  return {locations_of(shader->inputs),
          shader->reads(spv::BuiltInClipDistance) || shader->reads(spv::BuiltInCullDistance)};
}

uint32_t offset_in(const VertexLayout& layout, const Slot& slot) {
  switch (slot.built_in) {
    case spv::BuiltInMax: return layout.offset_of(slot.location) + slot.component * 4;
    case spv::BuiltInClipDistance: return layout.clip_distances() + slot.component % kMaxDistances * 4;
    case spv::BuiltInCullDistance: return layout.cull_distances() + slot.component % kMaxDistances * 4;
    case spv::BuiltInPointSize: return offsetof(Vertex, point_size);
    default: return offsetof(Vertex, clip) + slot.component % 4 * 4;
  }
}

Link link_from_vertices(const Stage& stage) {
  const VertexLayout layout = layout_read_by(stage);
  Link link;
  for (const Slot& slot : stage.shader->inputs) {
    if (slot.vertex_stride == 0) continue;
    link.words.push_back(
        {offset_in(layout, slot), stage.shader->input_memory.offset_of(slot), slot.vertices, 0, slot.vertex_stride});
  }
  return link;
}

Link link_patches(const Shader& control, const Shader& evaluation) {
  const auto name_of = [](const Slot& slot) {
    return std::tuple(slot.built_in, slot.location, slot.component, slot.vertex_stride == 0);
  };
  Link link;
  for (const Slot& input : evaluation.inputs) {
    const auto output = std::ranges::find(control.outputs, name_of(input), name_of);
    if (input.vertices == 0 || output == control.outputs.end() || output->vertices == 0) continue;
    link.words.push_back({control.output_memory.offset_of(*output), evaluation.input_memory.offset_of(input),
                          std::min(input.vertices, output->vertices), output->vertex_stride, input.vertex_stride});
  }
  return link;
}

Link link_levels(const Shader& control) {
  Link link;
  for (const Slot& slot : control.outputs) {
    const auto add = [&](size_t first, uint32_t count) {
      if (slot.component >= count || slot.vertices == 0) return;
      link.words.push_back(
          {control.output_memory.offset_of(slot), static_cast<uint32_t>(first + slot.component * 4), 1});
    };
    if (slot.built_in == spv::BuiltInTessLevelOuter) add(offsetof(TessellationLevels, outer), 4);
    if (slot.built_in == spv::BuiltInTessLevelInner) add(offsetof(TessellationLevels, inner), 2);
  }
  return link;
}

uint32_t count_within(const Instruction* mode, uint32_t least, uint32_t most, const char* what) {
  const uint32_t count = mode ? (*mode)[2] : 1;
  if (count < least || count > most) throw Error("a shader has {} {}; keep from {} to {}", count, what, least, most);
  return count;
}

// Either shader may have each mode.
void link_tessellation(Program& program) {
  const Shader& control = *program.control.shader;
  const Shader& evaluation = *program.evaluation.shader;
  const auto find = [&](spv::ExecutionMode mode) {
    const Instruction* own = control.module.execution_mode(mode);
    return own ? own : evaluation.module.execution_mode(mode);
  };

  using enum TessellationMode::Domain;
  using enum TessellationMode::Spacing;
  program.tessellation = {.domain = find(spv::ExecutionModeIsolines) ? kIsolines
                                    : find(spv::ExecutionModeQuads)  ? kQuads
                                                                     : kTriangles,
                          .spacing = find(spv::ExecutionModeSpacingFractionalEven)  ? kEven
                                     : find(spv::ExecutionModeSpacingFractionalOdd) ? kOdd
                                                                                    : kEqual,
                          .is_clockwise = find(spv::ExecutionModeVertexOrderCw) != nullptr,
                          .makes_points = find(spv::ExecutionModePointMode) != nullptr};
  program.control_points = count_within(find(spv::ExecutionModeOutputVertices), 1, kMaxPatchSize, "control points");
  program.to_control = link_from_vertices(program.control);
  program.to_levels = link_levels(control);
  program.to_evaluation = link_patches(control, evaluation);
}

void link_geometry(Program& program) {
  const Module& module = program.geometry.shader->module;
  program.geometry_invocations =
      count_within(module.execution_mode(spv::ExecutionModeInvocations), 1, kMaxGeometryInvocations, "invocations");
  program.geometry_vertices =
      count_within(module.execution_mode(spv::ExecutionModeOutputVertices), 0, kMaxGeometryVertices, "output vertices");
  program.geometry_corners = module.execution_mode(spv::ExecutionModeOutputTriangleStrip) ? 3
                             : module.execution_mode(spv::ExecutionModeOutputLineStrip)   ? 2
                                                                                          : 1;
  program.to_geometry = link_from_vertices(program.geometry);
}

}  // namespace

void Link::copy(const void* from, void* to, uint32_t vertex) const {
  for (const Word& word : words) {
    if (vertex >= word.vertices) continue;
    std::memcpy(static_cast<std::byte*>(to) + word.to + vertex * word.to_stride,
                static_cast<const std::byte*>(from) + word.from + vertex * word.from_stride, 4);
  }
}

void Program::link() {
  if (!vertex.shader) throw invalid("a graphics pipeline has no vertex shader");
  if (!control.shader != !evaluation.shader) throw invalid("a pipeline has only one of the tessellation shaders");

  const Shader& last = *last_before_rasterization().shader;
  layout = layout_read_by(fragment);
  layout.has_distances |= last.writes(spv::BuiltInClipDistance);
  layout.captured_words = last.captured.size();
  evaluation_layout = geometry.shader ? layout_read_by(geometry) : layout;
  vertex_layout = control.shader ? layout_read_by(control) : evaluation_layout;
  chooses_viewports = last.writes(spv::BuiltInViewportIndex);

  // A batch then has at least one full subgroup of primitives, or four patches.
  if (geometry.shader) {
    link_geometry(*this);
    weight = std::clamp(geometry_invocations * geometry_vertices / 3, 2u, 32u);
  }
  if (control.shader) {
    link_tessellation(*this);
    weight = 128;
  }
}

}  // namespace reprise::executor
