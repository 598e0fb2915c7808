#include "executor/raster/tessellation_stage.h"

#include "executor/shader/shader.h"

namespace reprise::executor {

TessellationStage::TessellationStage(const Draw& draw, Runtime& runtime, GeometryStage* geometry, PrimitiveSink& sink)
    : draw_(draw),
      program_(*draw.program),
      runtime_(runtime),
      geometry_(geometry),
      sink_(sink),
      mode_(program_.tessellation),
      inputs_(draw, program_.control, program_.to_control),
      evaluation_inputs_(program_.evaluation.shader->input_memory.bytes) {
  mode_.is_clockwise ^= draw.state->domain_origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

// As many patches as fit share a subgroup.
void TessellationStage::add(const Primitive& patch) {
  inputs_.add(patch);
  if ((inputs_.count() + 1) * program_.control_points > kLanes) finish();
}

void TessellationStage::finish() {
  const uint32_t patches = inputs_.count();
  if (patches == 0) return;
  draw_.tally_up(Tally::kControlPatches, patches);

  const uint32_t patch_bytes = program_.control.shader->output_memory.bytes;
  controlled_.assign(size_t{patches} * patch_bytes, {});
  StageWork work = inputs_.take();
  work.count = patches * program_.control_points;
  work.outputs = controlled_.data();
  work.output_bytes = controlled_.size();
  draw_.routines->control(&work, &runtime_);

  for (uint32_t i = 0; i < patches && !*runtime_.is_lost; ++i) {
    subdivide(work.outputs + i * patch_bytes);
    if (points_ != 0) evaluate(work.outputs + i * patch_bytes, work.primitive_ids[i]);
  }
}

void TessellationStage::subdivide(const std::byte* controlled) {
  TessellationLevels levels;
  program_.to_levels.copy(controlled, &levels, 0);
  if (levels == levels_) return;

  levels_ = levels;
  patch_.subdivide(mode_, levels);
  points_ = patch_.u.size();
  patch_.u.resize(align_up(points_, kLanes));
  patch_.v.resize(patch_.u.size());
}

void TessellationStage::evaluate(const std::byte* controlled, const uint32_t& id) {
  for (uint32_t i = 0; i < program_.control_points; ++i)
    program_.to_evaluation.copy(controlled, evaluation_inputs_.data(), i);

  const size_t vertex_bytes = program_.evaluation_layout.bytes();
  const StageWork work{
      .draw = &draw_,
      .primitive_ids = &id,
      .count = points_,
      .inputs = evaluation_inputs_.data(),
      .input_bytes = static_cast<uint32_t>(evaluation_inputs_.size()),
      .outputs = geometry_ ? evaluated_.reserve(patch_.u.size() * vertex_bytes) : sink_.room_for_vertices(points_),
      .coordinates = {patch_.u.data(), patch_.v.data()}};
  draw_.routines->evaluation(&work, &runtime_);
  draw_.tally_up(Tally::kEvaluationInvocations, points_);

  const uint32_t corners = mode_.corners();
  for (size_t first = 0; first < patch_.corners.size(); first += corners) {
    const Vertex* vertices[3];
    for (uint32_t i = 0; i < corners; ++i)
      vertices[i] = vertex_at(work.outputs, patch_.corners[first + i], vertex_bytes);
    const Primitive primitive{{vertices, corners}, id};
    geometry_ ? geometry_->add(primitive) : sink_.add(primitive);
  }
  if (!geometry_) sink_.keep_vertices(points_);
}

}  // namespace reprise::executor
