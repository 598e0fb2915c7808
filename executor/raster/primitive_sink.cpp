#include "executor/raster/primitive_sink.h"

namespace reprise::executor {

PrimitiveSink::PrimitiveSink(const Draw& draw, BatchOutput& output)
    : draw_(draw),
      output_(output),
      is_plain_(draw.routines->coverage && !draw.routines->geometry && !draw.tally && !draw.is_captured &&
                !draw.by_viewport && draw.state->rasterized_stream == 0),
      setup_(std::in_place, draw, output.triangles) {}

std::byte* PrimitiveSink::room_for_vertices(size_t count) {
  triangles_before_ = output_.triangles.size();
  return output_.vertices.room(align_up(count, kLanes) * draw_.program->layout.bytes());
}

void PrimitiveSink::keep_vertices(size_t count) {
  if (output_.triangles.size() != triangles_before_) output_.vertices.keep(count * draw_.program->layout.bytes());
}

void PrimitiveSink::add_with_extras(const Primitive& primitive, uint32_t stream) {
  draw_.tally_up(Tally::kPrimitivesGenerated + stream, 1);
  if (draw_.is_captured) output_.captured.add(draw_, stream, primitive.vertices);
  if (stream != draw_.state->rasterized_stream) return;

  draw_.tally_up(Tally::kClippingInvocations, 1);
  draw_.tally_up(Tally::kClippingPrimitives, 1);
  if (!draw_.routines->coverage) return;

  const uint32_t viewport = primitive.provoking(*draw_.state).viewport;
  if (viewport != viewport_) setup_.emplace(draw_.by_viewport[viewport_ = viewport], output_.triangles);
  setup_->add(primitive);
}

}  // namespace reprise::executor
