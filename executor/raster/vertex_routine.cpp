// Generates vertex fetch, the vertex shader and the viewport transform, for 16 vertices at a time.
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"
#include "executor/raster/variants.h"
#include "executor/shader/translate/subgroup_inputs.h"
#include "executor/shader/translate/translation.h"
#include "executor/shader/translate/watching.h"
#include "executor/texture/texel_codec.h"

namespace reprise::executor {
namespace {

using namespace jit;
using Words = std::array<Value, 4>;

class VertexGenerator {
 public:
  VertexGenerator(const Stage& stage, const VertexKey& key) : stage_(stage), key_(key) {}

  void generate() {
    const Values parameters =
        begin_routine({Kind::kPointer, Kind::kPointer, Kind::kPointer, Kind::kPointer, Kind::kInt32, Kind::kPointer});
    draw_ = parameters[0];
    const Value count = parameters[4];
    if (!key_.packs_instances) instance_ = load(Kind::kInt32, parameters[3]);

    repeat((count + (kLanes - 1)) / kLanes, [&](Value group) {
      const Value first = group * kLanes;
      index_ = load(Kind::kInt32, parameters[2] + first * 4, kLanes);
      if (key_.packs_instances) instance_ = load(Kind::kInt32, parameters[3] + first * 4, kLanes);
      shaded_ = parameters[5] + first * key_.layout.bytes();
      shade(parameters[1], (1 << min(count - first, kLanes)) - 1);
    });
    end_routine();
  }

 private:
  void shade(Value runtime, Value mask) {
    Translation translation(stage_, {.resources = field(draw_, &Draw::resources), .runtime = runtime, .mask = mask});
    std::map<uint32_t, Color> attributes;
    for (const Slot& slot : stage_.shader->inputs) {
      if (!slot.is_built_in() && !attributes.contains(slot.location))
        attributes[slot.location] = fetch(translation, key_.attributes[slot.location]);
      translation.set_input(slot, slot.is_built_in() ? built_in(slot) : attributes[slot.location][slot.component]);
    }
    translation.run();

    for (const Slot& slot : stage_.shader->outputs)
      outputs_[{slot.built_in, slot.location, slot.component}] = translation.output(slot);
    store_header();
    store_varyings();
  }

  Value built_in(const Slot& slot) const {
    switch (slot.built_in) {
      case spv::BuiltInVertexIndex: return index_;
      case spv::BuiltInInstanceIndex: return instance_;
      case spv::BuiltInBaseVertex: return field(draw_, &Draw::base_vertex);
      case spv::BuiltInBaseInstance: return field(draw_, &Draw::first_instance);
      case spv::BuiltInDrawIndex: return field(draw_, &Draw::draw_index);
      case spv::BuiltInViewIndex: return field(draw_, &Draw::view);
      default: return subgroup_input(slot.built_in, slot.component);
    }
  }

  Color fetch(const Translation& translation, const VertexAttribute& attribute) const {
    const TexelLayout* layout = TexelLayout::of(static_cast<VkFormat>(attribute.format));
    if (!layout) return {0, 0, 0, 0};

    Value element = index_;
    if (attribute.is_instanced) {
      const Value first = field(draw_, &Draw::first_instance);
      element = attribute.divisor == 0 ? first : first + (instance_ - first) / attribute.divisor;
    }

    const Value stream =
        address_of(field(draw_, &Draw::streams), &VertexStreams::bindings, uint32_t{attribute.binding});
    const Region region{field(stream, &VertexStream::data), field(stream, &VertexStream::size)};
    const Value stride = field(stream, &VertexStream::stride);
    // So that the offset of an element past the end does not wrap round.
    element = min_unsigned(element, region.size / max_unsigned(stride, 1) + 1);
    const Value offsets = element * stride + uint32_t{attribute.offset};
    AccessSite site = site_of(Imprint::Source::kVertices);
    site.binding = attribute.binding;
    note_bytes(translation, site, 0, region.size, offsets, layout->bytes, translation.mask);
    return unpack(*layout, load_words(region, offsets, layout->bytes));
  }

  // Zero if the shader has no such output.
  Value output(spv::BuiltIn built_in, uint32_t location, uint32_t component) const {
    const auto found = outputs_.find({built_in, location, component});
    return found == outputs_.end() ? splat(0) : found->second;
  }

  Words output_row(spv::BuiltIn built_in, uint32_t location, uint32_t first) const {
    Words row;
    for (uint32_t i = 0; i < 4; ++i) row[i] = output(built_in, location, first + i);
    return row;
  }

  void store_row(uint32_t offset, Words row) const {
    for (Value& word : row) word = splat(as(Kind::kInt32, word));
    const Words by_vertex = transpose_quads(row);
    for (int lane = 0; lane < kLanes; ++lane) {
      store(shaded_ + (lane * key_.layout.bytes() + offset), slice(by_vertex[lane % 4], lane / 4 * 4, 4));
    }
  }

  void store_header() const {
    Words clip = output_row(spv::BuiltInPosition, 0, 0);
    store_row(offsetof(Vertex, clip), clip);
    for (Value& word : clip) word = as(Kind::kFloat, word);

    const Value viewport = address_of(draw_, &Draw::viewport);
    const Value inverse_w = 1.0f / clip[3];
    Value window[3];
    for (int i = 0; i < 3; ++i) {
      window[i] = clip[i] * inverse_w * field(viewport, &ViewportTransform::scale, i) +
                  field(viewport, &ViewportTransform::offset, i);
    }
    store_row(offsetof(Vertex, x), {nearest_integer(window[0]), nearest_integer(window[1]), window[2], inverse_w});

    const Value point_size = stage_.shader->writes(spv::BuiltInPointSize) ? output(spv::BuiltInPointSize, 0, 0) : 1.0f;
    store_row(offsetof(Vertex, outside),
              {outside(clip, window[0], window[1]), point_size, output(spv::BuiltInLayer, 0, 0), 0});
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
      for (uint32_t i = 0; i < std::min(count_of(stage_.shader->outputs, built_in), kMaxDistances); ++i) {
        bits = bits |
               select(as(Kind::kFloat, output(built_in, 0, i)) < 0, 1 << (std::countr_zero<uint32_t>(field) + i), 0);
      }
    }
    return bits;
  }

  void store_varyings() const {
    const VertexLayout& layout = key_.layout;
    for (uint32_t location = 0; location < kMaxLocations; ++location) {
      if (layout.locations >> location & 1)
        store_row(layout.offset_of(location), output_row(spv::BuiltInMax, location, 0));
    }
    for (uint32_t first = 0; first < kMaxDistances && layout.has_distances; first += 4) {
      store_row(layout.clip_distances() + first * 4, output_row(spv::BuiltInClipDistance, 0, first));
      store_row(layout.cull_distances() + first * 4, output_row(spv::BuiltInCullDistance, 0, first));
    }
  }

  const Stage& stage_;
  const VertexKey& key_;
  Value draw_;
  Value index_;
  Value instance_;
  Value shaded_;
  std::map<std::tuple<spv::BuiltIn, uint32_t, uint32_t>, Value> outputs_;
};

}  // namespace

void generate_vertex_routine(const Stage& stage, const VertexKey& key) {
  VertexGenerator(stage, key).generate();
}

}  // namespace reprise::executor
