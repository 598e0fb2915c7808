#include "executor/raster/geometry_stage.h"

#include <cstring>
#include <utility>

#include "executor/raster/assembly.h"
#include "executor/shader/shader.h"

namespace reprise::executor {

GatheredPrimitives::GatheredPrimitives(const Draw& draw, const Stage& stage, const Link& link)
    : draw_(draw), link_(link), bytes_(stage.shader->input_memory.bytes), memory_(size_t{bytes_} * kLanes) {}

void GatheredPrimitives::add(const Primitive& primitive) {
  for (uint32_t i = 0; i < primitive.vertices.size(); ++i)
    link_.copy(primitive.vertices[i], memory_.data() + count_ * bytes_, i);
  ids_[count_++] = primitive.id;
}

StageWork GatheredPrimitives::take() {
  return {.draw = &draw_,
          .primitive_ids = ids_,
          .inputs = memory_.data(),
          .input_bytes = std::exchange(count_, 0) * bytes_};
}

GeometryStage::GeometryStage(const Draw& draw, Runtime& runtime, PrimitiveSink& sink)
    : draw_(draw),
      program_(*draw.program),
      runtime_(runtime),
      sink_(sink),
      inputs_(draw, program_.geometry, program_.to_geometry) {}

void GeometryStage::add(const Primitive& primitive) {
  inputs_.add(primitive);
  if (inputs_.count() == kLanes) finish();
}

void GeometryStage::finish() {
  const uint32_t invocations = inputs_.count() * program_.geometry_invocations;
  draw_.tally_up(Tally::kGeometryInvocations, invocations);

  // Lanes that do not emit write to a spare vertex after the last lane's.
  const size_t lane_bytes = size_t{program_.geometry_vertices} * program_.layout.bytes();
  uint32_t counts[kLanes];
  StageWork work = inputs_.take();
  work.outputs = emitted_.reserve(lane_bytes * kLanes + program_.layout.bytes());
  work.emitted = counts;
  for (; work.first < invocations && !*runtime_.is_lost; work.first += kLanes) {
    work.count = std::min<uint32_t>(invocations - work.first, kLanes);
    draw_.routines->geometry(&work, &runtime_);
    for (uint32_t lane = 0; lane < work.count; ++lane) assemble(work.outputs + lane * lane_bytes, counts[lane]);
  }
}

void GeometryStage::assemble(const std::byte* emitted, uint32_t count) {
  struct OpenStrip {
    const Vertex* latest[3] = {};  // the newest last
    uint32_t length = 0;
  };
  OpenStrip strips[kMaxStreams];
  const uint32_t corners = program_.geometry_corners;
  const size_t vertex_bytes = program_.layout.bytes();
  std::byte* vertices = sink_.room_for_vertices(count);
  std::memcpy(vertices, emitted, count * vertex_bytes);

  for (uint32_t i = 0; i < count; ++i) {
    const Vertex* vertex = vertex_at(vertices, i, vertex_bytes);
    OpenStrip& strip = strips[vertex->stream];
    strip = {{strip.latest[1], strip.latest[2], vertex}, vertex->continues_strip ? strip.length + 1 : 1};
    if (strip.length < corners) continue;

    const Vertex* ordered[3];
    const uint32_t turned = corners == 3 ? strip.length - corners : 0;
    for (uint32_t corner = 0; corner < corners; ++corner)
      ordered[corner] = strip.latest[3 - corners + corner_in_strip(turned, corner, draw_.state->provokes_last())];

    Primitive primitive{{ordered, corners}, 0, strip.length > corners};
    primitive.id = primitive.provoking(*draw_.state).primitive;
    sink_.add(primitive, vertex->stream);
    draw_.tally_up(Tally::kGeometryPrimitives, 1);
  }
  sink_.keep_vertices(count);
}

}  // namespace reprise::executor
