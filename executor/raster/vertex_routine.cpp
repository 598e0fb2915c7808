// Generates vertex fetch and the vertex shader, for 16 vertices at a time.
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/raster/vertex_writer.h"
#include "executor/shader/translate/subgroup_inputs.h"
#include "executor/shader/translate/translation.h"
#include "executor/shader/translate/watching.h"
#include "executor/texture/texel_codec.h"

namespace reprise::executor {
namespace {

using namespace jit;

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
      shaded_ = parameters[5] + first * key_.output.layout.bytes();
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
    VertexWriter{translation, key_.output, draw_}.write(shaded_);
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
    AccessSite site = site_of(LoggedAccess::Source::kVertices);
    site.binding = attribute.binding;
    note_bytes(translation, site, 0, region.size, offsets, layout->bytes, translation.mask);
    return unpack(*layout, load_words(region, offsets, layout->bytes));
  }

  const Stage& stage_;
  const VertexKey& key_;
  Value draw_;
  Value index_;
  Value instance_;
  Value shaded_;
};

}  // namespace

void generate_vertex_routine(const Stage& stage, const VertexKey& key) {
  VertexGenerator(stage, key).generate();
}

}  // namespace reprise::executor
