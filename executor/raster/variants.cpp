#include "executor/raster/variants.h"

#include <algorithm>

#include "executor/failure.h"
#include "executor/raster/assembly.h"
#include "executor/raster/routine_order.h"
#include "executor/shader/shader.h"
#include "executor/texture/texel_layout.h"

namespace reprise::executor {
namespace {

uint32_t corners_after_shaders(const Draw& draw) {
  const Program& program = *draw.program;
  if ((draw.state->topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) != (program.control.shader != nullptr))
    throw invalid("a draw has patches and no tessellation shaders, or the reverse");

  if (program.geometry.shader) return program.geometry_corners;
  return program.control.shader ? program.tessellation.corners() : Topology(draw).corners();
}

void order_shading(RoutineOrder& order, const Draw& draw, DrawRoutines& found) {
  const Program& program = *draw.program;
  const auto output_of = [&](const Stage& stage, const VertexLayout& layout) {
    const bool is_last = &stage == &program.last_before_rasterization();
    return OutputKey{layout, is_last, is_last && draw.state->has_signed_depth};
  };

  VertexKey vertex{.output = output_of(program.vertex, program.vertex_layout),
                   .packs_instances = found.packs_instances};
  for (uint32_t read = locations_of(program.vertex.shader->inputs); read != 0; read &= read - 1)
    vertex.attributes[std::countr_zero(read)] = draw.state->attributes[std::countr_zero(read)];
  order.add(found.vertex, "vertex", program.vertex.digest.then(vertex),
            [&program, vertex] { generate_vertex_routine(program.vertex, vertex); });

  if (program.control.shader) {
    const StageKey control{.control_points = program.control_points};
    order.add(found.control, "control", program.control.digest.then(control),
              [&program, control] { generate_control_routine(program.control, control); });
    const StageKey evaluation{output_of(program.evaluation, program.evaluation_layout), program.control_points,
                              program.tessellation.domain == TessellationMode::Domain::kTriangles};
    order.add(found.evaluation, "evaluation", program.evaluation.digest.then(evaluation),
              [&program, evaluation] { generate_evaluation_routine(program.evaluation, evaluation); });
  }
  if (program.geometry.shader) {
    const StageKey geometry{output_of(program.geometry, program.layout)};
    order.add(found.geometry, "geometry", program.geometry.digest.then(geometry),
              [&program, geometry] { generate_geometry_routine(program, geometry); });
  }
}

void choose_line_mode(const GraphicsState& state, DrawRoutines& found) {
  const bool has_outlines = found.corners == 3 && state.polygon_mode == VK_POLYGON_MODE_LINE;
  found.smooths_lines = found.corners == 2 && state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
  found.covers_whole_pixels = found.smooths_lines || ((found.corners == 2 || has_outlines) &&
                                                      state.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT);
}

// What cannot matter is left zero, so that it makes no new variant.
TestsKey tests_for(const GraphicsState& state, const Target& target) {
  const FragmentTests& given = state.tests;
  TestsKey key;
  if (target.depth && (given.tests_depth || given.tests_bounds)) {
    key.depth_format = target.depth.format;
    key.tests.tests_bounds = given.tests_bounds;
    key.tests.tests_depth = given.tests_depth;
    key.tests.writes_depth = given.tests_depth && given.writes_depth;
    key.tests.depth_compare = given.tests_depth ? given.depth_compare : 0;
  }
  if (target.stencil && given.tests_stencil) {
    key.tests.tests_stencil = true;
    std::copy_n(given.stencil, 2, key.tests.stencil);
  }
  return key;
}

// Whether what fails now would also fail after the writes of the fragments that are still to be shaded.
bool can_reject_early(const TestsKey& key) {
  return !key.tests.tests_stencil && !key.tests.tests_bounds && key.tests.depth_compare != VK_COMPARE_OP_NOT_EQUAL;
}

bool must_precede_tests(const Shader& shader) {
  return shader.writes_memory || shader.writes(spv::BuiltInFragDepth) || shader.writes(spv::BuiltInFragStencilRefEXT) ||
         shader.reads(spv::BuiltInSampleMask);
}

// The specification puts the tests after the shader. They go before it wherever that cannot be told apart.
void place_tests(const Draw& draw, TestsKey& early, TestsKey& late) {
  const TestsKey all = tests_for(*draw.state, *draw.target);
  const Shader* shader = draw.program->fragment.shader.get();
  if (!shader || shader->module.execution_mode(spv::ExecutionModeEarlyFragmentTests)) {
    early = all;
    return;
  }

  const bool changes_coverage =
      shader->discards || shader->writes(spv::BuiltInSampleMask) || draw.state->output.has_alpha_to_coverage;
  if (must_precede_tests(*shader) || draw.program->fragment.watched_as != 0) {
    late = all;
  } else if (!(changes_coverage || shader->reads_attachments) || !all.writes()) {
    early = all;
  } else {
    late = all;
    if (can_reject_early(all)) early = {all.tests, all.depth_format, true};
  }
}

// Of a watched draw, whose hidden fragments are shaded only for what they read.
bool can_skip_hidden(const Draw& draw, const TestsKey& late) {
  const Stage& stage = draw.program->fragment;
  return stage.has_fixed_footprint && !must_precede_tests(*stage.shader) && !draw.tally && late.tests.tests_depth &&
         can_reject_early(late);
}

void choose_outputs(const Draw& draw, FragmentKey& key) {
  key.output = draw.state->output;
  const Shader* shader = draw.program->fragment.shader.get();
  const uint32_t written = shader ? locations_of(shader->outputs) & draw.state->written_attachments : 0;
  if (!key.output.has_logic_op) key.output.logic_op = 0;
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i) {
    AttachmentBlend& blend = key.output.attachments[i];
    const bool is_written = (written >> i & 1) != 0 && draw.target->colors[i] && blend.write_mask != 0;
    key.formats[i] = format_code(is_written ? draw.target->colors[i].format : VK_FORMAT_UNDEFINED);
    if (!is_written || !blend.is_enabled) blend = {.write_mask = is_written ? blend.write_mask : uint8_t{0}};
  }
}

bool shades_samples(const Draw& draw) {
  const Shader* shader = draw.program->fragment.shader.get();
  if (!shader) return false;
  return draw.state->shades_samples || shader->reads(spv::BuiltInSampleId) ||
         shader->reads(spv::BuiltInSamplePosition) ||
         std::any_of(shader->inputs.begin(), shader->inputs.end(), std::mem_fn(&Slot::is_per_sample));
}

bool has_effect(const Draw& draw, const FragmentKey& key) {
  const Shader* shader = draw.program->fragment.shader.get();
  // What it would read counts in a footprint, since another driver may run it.
  return key.counts_samples || draw.tally || draw.program->fragment.watched_as != 0 || key.late.writes() ||
         (shader && shader->writes_memory) ||
         std::any_of(std::begin(key.formats), std::end(key.formats),
                     [](uint8_t format) { return format != VK_FORMAT_UNDEFINED; });
}

void order_fragments(RoutineOrder& order, const Draw& draw, DrawRoutines& found) {
  const Program& program = *draw.program;
  choose_line_mode(*draw.state, found);
  const auto samples = static_cast<uint8_t>(found.samples);
  CoverageKey coverage{.samples = samples,
                       .sample_mask = static_cast<uint8_t>(draw.state->sample_mask & ((1 << samples) - 1)),
                       .covers_whole_pixels = found.covers_whole_pixels && samples > 1};
  FragmentKey fragment{.samples = samples,
                       .shades_samples = samples > 1 && shades_samples(draw),
                       .counts_samples = draw.passed_samples != nullptr,
                       .smooths_lines = found.smooths_lines};
  place_tests(draw, coverage.early, fragment.late);
  choose_outputs(draw, fragment);
  coverage.lists_quads = has_effect(draw, fragment);

  const auto order_coverage = [&](CoverageRoutine*& routine) {
    order.add(routine, "coverage", Digest::of(coverage), [coverage] { generate_coverage_routine(coverage); });
  };
  order_coverage(found.coverage);
  if (can_skip_hidden(draw, fragment.late)) {
    coverage.early = {fragment.late.tests, fragment.late.depth_format, true};
    order_coverage(found.visible_coverage);
  }
  if (coverage.lists_quads) {
    order.add(found.fragment, "fragment", program.fragment.digest.then(fragment),
              [&program, fragment] { generate_fragment_routine(program.fragment, fragment); });
  }
}

}  // namespace

bool TestsKey::writes() const {
  const auto keeps = [](const StencilOperations& face) {
    return (face.on_fail | face.on_pass | face.on_depth_fail) == VK_STENCIL_OP_KEEP;
  };
  return !is_read_only && (tests.writes_depth || !keeps(tests.stencil[0]) || !keeps(tests.stencil[1]));
}

bool packs_instances(const Draw& draw) {
  return draw.instance_count > 1 && draw.count < 4 * kLanes && !draw.program->amplifies();
}

void order_draw_routines(RoutineOrder& order, const Draw& draw, DrawRoutines& found) {
  found = {.corners = corners_after_shaders(draw),
           .samples = draw.target->samples != 0 ? draw.target->samples : draw.state->samples,
           .packs_instances = packs_instances(draw)};
  order_shading(order, draw, found);
  if (!draw.state->discards_primitives) order_fragments(order, draw, found);
}

}  // namespace reprise::executor
