// Generates the loop that takes quads four at a time through the fragment shader, the late tests and blending.
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"
#include "executor/raster/blend.h"
#include "executor/raster/fragment_inputs.h"
#include "executor/raster/fragment_tests.h"

namespace reprise::executor {
namespace {

using namespace jit;

constexpr int kQuads = kLanes / 4;

// What the shader left.
struct Shaded {
  Value coverage;  // as in Fragments
  Value depth;     // these two are null unless it wrote them
  Value stencil_reference;
  Color colors[kMaxColorAttachments];
  Color second_color;
};

class FragmentGenerator {
 public:
  FragmentGenerator(const Stage& stage, const FragmentKey& key) : stage_(stage), key_(key) {}

  void generate() {
    const Values parameters =
        begin_routine(Kind::kInt32, {Kind::kPointer, Kind::kPointer, Kind::kPointer, Kind::kPointer, Kind::kInt32});
    draw_ = parameters[0];
    runtime_ = parameters[1];
    layer_ = parameters[4];
    passed_ = Variable(0);

    const Variable next(parameters[2]);
    repeat_while([&] {
      const Value quads = next.get();
      const Value taken = reads_destination(key_) || key_.late.writes() ? count_to_take(quads) : kQuads;
      process(quads, taken);
      next.set(quads + taken * uint32_t{sizeof(Quad)});
      return below(next.get(), parameters[3]);
    });
    end_routine(passed_.get());
  }

 private:
  static Value quad_at(Value quads, int index) { return quads + index * int{sizeof(Quad)}; }

  // How many quads come before the first that shares a sample with an earlier one, and so must see what that wrote.
  static Value count_apart(Value quads) {
    Value count = kQuads;
    for (int later = kQuads - 1; later > 0; --later) {
      const Value own = quad_at(quads, later);
      Value earlier_coverage = 0;
      for (int earlier = 0; earlier < later; ++earlier) {
        const Value other = quad_at(quads, earlier);
        const Value is_same_place = field(other, &Quad::position) == field(own, &Quad::position);
        earlier_coverage =
            earlier_coverage | (field(other, &Quad::coverage) & convert_signed(Kind::kInt32, is_same_place));
      }
      count = select((earlier_coverage & field(own, &Quad::coverage)) != 0, later, count);
    }
    return count;
  }

  // A triangle's quads are listed together, and are all apart.
  static Value count_to_take(Value quads) {
    const auto triangle = [&](int index) { return field(quad_at(quads, index), &Quad::triangle); };
    return either(
        triangle(0) == triangle(kQuads - 1), [] { return Values{kQuads}; },
        [&] { return Values{count_apart(quads)}; })[0];
  }

  void process(Value quads, Value taken) const {
    std::array<Value, kQuads> triangles, xs, ys;
    for (int i = 0; i < kQuads; ++i) {
      triangles[i] = field(quad_at(quads, i), &Quad::triangle);
      xs[i] = field(quad_at(quads, i), &Quad::position) & 0xffff;
      ys[i] = field(quad_at(quads, i), &Quad::position) >> 16;
    }
    const Pixels pixels = Pixels::quads(xs, ys, layer_);

    const Value words = load_fixed(Kind::kInt32, quads, kLanes);
    const Value positions = spread(words, offsetof(Quad, position) / 4);
    const Value x = (positions & 0xffff) + per_lane([](int lane) { return lane % 2; });
    const Value y = (positions >> 16) + per_lane([](int lane) { return lane / 2 % 2; });
    const Interpolation interpolation(triangles, x, y);

    const Value of_quads =
        select(per_lane([](int lane) { return lane / 4; }) < taken, spread(words, offsetof(Quad, coverage) / 4), 0);
    const VertexLayout layout{stage_.shader ? locations_of(stage_.shader->inputs) : 0};
    const auto shade_and_write = [&](Value quad_coverage, Value sample) {
      const Value coverage = quad_coverage >> per_lane([](int lane) { return lane % 4; }) & Fragments::kEverySample;
      const Fragments fragments{interpolation, layout, key_.samples, draw_, x, y, layer_, coverage, sample};
      write(fragments, pixels, shade(fragments, mask_of(quad_coverage != 0)));
    };
    if (!key_.shades_samples) return shade_and_write(of_quads, {});

    repeat(uint32_t{key_.samples}, [&](Value sample) {
      const Value of_sample = of_quads & 0xf << sample * 4;
      when(mask_of(of_sample != 0) != 0, [&] { shade_and_write(of_sample, sample); });
    });
  }

  Shaded shade(const Fragments& fragments, Value running) const {
    Shaded shaded{fragments.coverage};
    if (!stage_.shader) return shaded;

    Translation translation(stage_, {.resources = field(draw_, &Draw::resources),
                                     .runtime = runtime_,
                                     .mask = running,
                                     .covered = mask_of(fragments.coverage != 0),
                                     .pixel = {fragments.x, fragments.y, layer_},
                                     .interpolate = std::bind_front(&Fragments::input_at, &fragments)});
    for (const Slot& slot : stage_.shader->inputs) translation.set_input(slot, fragments.input(slot));
    translation.run();

    if (stage_.shader->discards) shaded.coverage = select(condition_of(translation.alive()), shaded.coverage, 0);
    shaded.second_color.fill(0);
    std::fill_n(shaded.colors, kMaxColorAttachments, shaded.second_color);
    for (const Slot& slot : stage_.shader->outputs) take_output(shaded, slot, translation.output(slot));
    if (key_.smooths_lines) smooth(fragments, shaded.colors[0][3]);
    apply_alpha(shaded);
    return shaded;
  }

  void take_output(Shaded& shaded, const Slot& slot, Value word) const {
    if (slot.built_in == spv::BuiltInFragDepth) {
      shaded.depth = as(Kind::kFloat, word);
    } else if (slot.built_in == spv::BuiltInFragStencilRefEXT) {
      shaded.stencil_reference = word;
    } else if (slot.built_in == spv::BuiltInSampleMask && slot.component == 0) {
      Value kept = 0;
      for (int sample = 0; sample < key_.samples; ++sample) kept = kept | (word & 1 << sample) << 3 * sample;
      shaded.coverage = shaded.coverage & kept;
    } else if (!slot.is_built_in() && slot.location < kMaxColorAttachments) {
      (slot.index == 0 ? shaded.colors[slot.location] : shaded.second_color)[slot.component] = word;
    }
  }

  // See Setup::fill_band.
  void smooth(const Fragments& fragments, Value& alpha) const {
    const Value width = field(field(draw_, &Draw::state), &GraphicsState::line_width);
    const Value distance = fragments.interpolation.interpolant(kThirdWeightOverW, {kSubpixels / 2, kSubpixels / 2});
    const Value covered = clamp((clamp(width, 1, kMaxLineWidth) + 1) * 0.5f - abs(distance), 0, 1);
    alpha = settle(as(Kind::kFloat, alpha) * covered);
  }

  // The specification's "Multisample Coverage".
  void apply_alpha(Shaded& shaded) const {
    if (key_.output.has_alpha_to_coverage) {
      const Value count = nearest_integer(clamp(as(Kind::kFloat, shaded.colors[0][3]), 0, 1) * int{key_.samples});
      shaded.coverage = shaded.coverage & ((1 << count * 4) - 1);
    }
    for (uint32_t i = 0; i < kMaxColorAttachments && key_.output.has_alpha_to_one; ++i) {
      const TexelLayout* layout = TexelLayout::of(static_cast<VkFormat>(key_.formats[i]));
      if (layout && !layout->is_integer()) shaded.colors[i][3] = shaded.second_color[3] = 1.0f;
    }
  }

  void note_first(const Fragments& fragments, Value lanes) const {
    when(lanes != 0, [&] {
      const Value first = address_of(runtime_, &Runtime::first_pixel);
      store(first,
            min_unsigned(load(Kind::kInt32, first), lane_of(fragments.y << 16 | fragments.x, first_lane(lanes))));
    });
  }

  void count_samples(Value passes) const {
    if (key_.counts_samples) passed_.set(passed_.get() + count_bits(mask_of(passes)));
  }

  void write(const Fragments& fragments, const Pixels& pixels, const Shaded& shaded) const {
    // The specification's "Fragment Operations": this mode puts sample counting before the shader, too.
    const bool counts_early =
        stage_.shader && stage_.shader->module.execution_mode(spv::ExecutionModeEarlyFragmentTests);
    repeat(uint32_t{key_.samples}, [&](Value sample) {
      const auto is_in = [&](Value coverage) { return (coverage >> sample * 4 & 1) != 0; };
      if (counts_early) count_samples(is_in(fragments.coverage));

      const Value is_covered = is_in(shaded.coverage);
      const auto write_sample = [&] {
        const Value depth =
            shaded.depth ? shaded.depth : fragments.interpolation.interpolant(kDepth, fragments.place_of(sample));
        const Value passes = test_samples(
            key_.late, draw_,
            {pixels, sample, is_covered, fragments.interpolation.is_back_facing(), depth, shaded.stencil_reference});
        if (stage_.watched_as != 0) note_first(fragments, mask_of(passes));
        if (!counts_early) count_samples(passes);
        for (uint32_t i = 0; i < kMaxColorAttachments; ++i)
          write_color(key_, draw_, pixels, {i, sample, passes, shaded.colors[i], shaded.second_color});
      };

      const bool may_be_empty = key_.samples > 1 || (stage_.shader && stage_.shader->discards);
      when(may_be_empty ? mask_of(is_covered) != 0 : boolean(true), write_sample);
    });
  }

  const Stage& stage_;
  const FragmentKey& key_;
  Value draw_;
  Value runtime_;
  Value layer_;
  Variable passed_;
};

}  // namespace

void generate_fragment_routine(const Stage& stage, const FragmentKey& key) {
  FragmentGenerator(stage, key).generate();
}

}  // namespace reprise::executor
