#include "executor/raster/vertex_writer.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"

namespace reprise::executor {
namespace {

using namespace jit;
using Words = std::array<Value, 4>;

class VertexStores {
 public:
  VertexStores(const VertexWriter& writer, Value base, Value offsets)
      : writer_(writer), shader_(*writer.translation.stage.shader), layout_(writer.key.layout) {
    for (int lane = 0; lane < kLanes; ++lane) addresses_[lane] = base + lane_of(offsets, lane);
  }

  void store_header(Value strip) const {
    Words clip = output_row(spv::BuiltInPosition, 0, 0);
    for (Value& word : clip) word = as(Kind::kFloat, word);
    if (writer_.key.has_signed_depth) clip[2] = settle((clip[2] + clip[3]) * 0.5f);
    store_row(offsetof(Vertex, clip), clip);

    const Value viewport = output(spv::BuiltInViewportIndex) & (kMaxViewports - 1);
    const Value point_size = shader_.writes(spv::BuiltInPointSize) ? output(spv::BuiltInPointSize) : 1.0f;
    const Value place = min_unsigned(output(spv::BuiltInLayer), UINT16_MAX) | viewport << 16 | strip << 24;
    store_row(offsetof(Vertex, outside),
              {writer_.key.is_last ? project(clip, viewport) : 0, point_size, place, output(spv::BuiltInPrimitiveId)});
  }

  void store_varyings() const {
    for (uint32_t location = 0; location < kMaxLocations; ++location) {
      if (layout_.locations >> location & 1)
        store_row(layout_.offset_of(location), output_row(spv::BuiltInMax, location, 0));
    }
    for (uint32_t first = 0; first < kMaxDistances && layout_.has_distances; first += 4) {
      store_row(layout_.clip_distances() + first * 4, output_row(spv::BuiltInClipDistance, 0, first));
      store_row(layout_.cull_distances() + first * 4, output_row(spv::BuiltInCullDistance, 0, first));
    }
  }

  void store_captured() const {
    for (uint32_t first = 0; first < layout_.captured_words; first += 4) {
      Words row = {0, 0, 0, 0};
      for (uint32_t i = first; i < std::min(first + 4, layout_.captured_words); ++i)
        row[i - first] = writer_.translation.output(shader_.captured[i]);
      store_row(layout_.captured() + first * 4, row);
    }
  }

 private:
  // Zero if the shader has no such output.
  Value output(spv::BuiltIn built_in, uint32_t location = 0, uint32_t component = 0) const {
    for (const Slot& slot : shader_.outputs) {
      if (slot.built_in == built_in && slot.location == location && slot.component == component)
        return writer_.translation.output(slot);
    }
    return splat(0);
  }

  Words output_row(spv::BuiltIn built_in, uint32_t location, uint32_t first) const {
    Words row;
    for (uint32_t i = 0; i < 4; ++i) row[i] = output(built_in, location, first + i);
    return row;
  }

  void store_row(uint32_t offset, Words row) const {
    for (Value& word : row) word = splat(as(Kind::kInt32, word));
    const Words by_vertex = transpose_quads(row);
    for (int lane = 0; lane < kLanes; ++lane)
      store(addresses_[lane] + offset, slice(by_vertex[lane % 4], lane / 4 * 4, 4));
  }

  Value transform_word(float (ViewportTransform::*member)[3], int axis, Value viewport) const {
    if (!shader_.writes(spv::BuiltInViewportIndex))
      return field(address_of(writer_.draw, &Draw::viewport), member, axis);

    const Value first = address_of(address_of(field(writer_.draw, &Draw::by_viewport), &Draw::viewport), member, axis);
    return as(Kind::kFloat, gather_words(first, viewport * uint32_t{sizeof(Draw)}, 4)[0]);
  }

  // Returns the planes that the vertex is outside.
  Value project(const Words& clip, Value viewport) const {
    const Value inverse_w = 1.0f / clip[3];
    Value window[3];
    for (int i = 0; i < 3; ++i) {
      window[i] = clip[i] * inverse_w * transform_word(&ViewportTransform::scale, i, viewport) +
                  transform_word(&ViewportTransform::offset, i, viewport);
    }
    store_row(offsetof(Vertex, x), {nearest_integer(window[0]), nearest_integer(window[1]), window[2], inverse_w});
    return outside(clip, window[0], window[1]);
  }

  Value outside(const Words& clip, Value window_x, Value window_y) const {
    const auto [x, y, z, w] = clip;
    const auto is_in_guard_band = [](Value at) {
      return (at >= kGuardBandLow * kSubpixels) & (at <= kGuardBandHigh * kSubpixels);
    };
    const Value planes[] = {x<-w, x> w, y<-w, y> w, z<0, z> w, ~(w > 0),
                            ~(is_in_guard_band(window_x) & is_in_guard_band(window_y))};

    Value bits = 0;
    for (int i = 0; i < 8; ++i) bits = bits | select(planes[i], 1 << i, 0);
    for (const auto& [built_in, field] :
         {std::pair(spv::BuiltInClipDistance, kClipDistances), std::pair(spv::BuiltInCullDistance, kCullDistances)}) {
      for (uint32_t i = 0; i < std::min(count_of(shader_.outputs, built_in), kMaxDistances); ++i) {
        bits = bits |
               select(as(Kind::kFloat, output(built_in, 0, i)) < 0, 1 << (std::countr_zero<uint32_t>(field) + i), 0);
      }
    }
    return bits;
  }

  const VertexWriter& writer_;
  const Shader& shader_;
  const VertexLayout& layout_;
  std::array<Value, kLanes> addresses_;
};

}  // namespace

void VertexWriter::write(Value first) const {
  write(first, per_lane([&](int lane) { return lane * static_cast<int>(key.layout.bytes()); }), 0);
}

void VertexWriter::write(Value base, Value offsets, Value strip) const {
  const VertexStores stores(*this, base, offsets);
  stores.store_header(strip);
  stores.store_varyings();
  stores.store_captured();
}

}  // namespace reprise::executor
