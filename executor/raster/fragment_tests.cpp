#include "executor/raster/fragment_tests.h"

#include <functional>

#include "executor/jit/memory.h"
#include "executor/texture/texel_call.h"

namespace reprise::executor {
namespace {

using namespace jit;

constexpr int kLargestStencil = 255;

Value apply(uint8_t operation, Value stored, Value reference) {
  switch (operation) {
    case VK_STENCIL_OP_ZERO: return 0;
    case VK_STENCIL_OP_REPLACE: return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1, kLargestStencil);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored - 1, 0);
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1;
    default: return stored;
  }
}

// Returns which samples pass the stencil test.
Value test_stencil(const TestsKey& key, Value draw, const TestedSamples& samples, Value is_covered,
                   Value passes_depth) {
  const Value state = field(draw, &Draw::state);
  const auto of_face = [&](auto member) {
    return select(samples.is_back_facing, field(state, member, 1), field(state, member, 0)) & kLargestStencil;
  };
  const auto by_face = [&](const std::function<Value(const StencilOperations&)>& generate) {
    const auto& [front, back] = key.tests.stencil;
    return front == back ? generate(front) : select(samples.is_back_facing, generate(back), generate(front));
  };

  const Pixels::Plane plane{address_of(field(draw, &Draw::target), &Target::stencil), 1, samples.sample};
  const Value stored = samples.pixels.load(plane)[0];
  const Value reference = samples.stencil_reference ? samples.stencil_reference & kLargestStencil
                                                    : of_face(&GraphicsState::stencil_references);
  const Value compared = of_face(&GraphicsState::stencil_compare_masks);
  const Value passes = by_face([&](const StencilOperations& face) {
    return splat(compare(static_cast<VkCompareOp>(face.compare), reference & compared, stored & compared));
  });
  if (!key.writes()) return passes;

  const Value changed = by_face([&](const StencilOperations& face) {
    const Value if_passed =
        select(passes_depth, apply(face.on_pass, stored, reference), apply(face.on_depth_fail, stored, reference));
    return select(passes, if_passed, apply(face.on_fail, stored, reference));
  });
  samples.pixels.store(plane, {stored ^ ((stored ^ changed) & of_face(&GraphicsState::stencil_write_masks))},
                       is_covered);
  return passes;
}

}  // namespace

Value test_samples(const TestsKey& key, Value draw, const TestedSamples& samples) {
  const TexelLayout* layout = TexelLayout::of(static_cast<VkFormat>(key.depth_format));
  Value is_covered = samples.is_covered;
  if (!layout)
    return key.tests.tests_stencil ? is_covered & test_stencil(key, draw, samples, is_covered, boolean(true))
                                   : is_covered;

  const Pixels::Plane plane{address_of(field(draw, &Draw::target), &Target::depth), layout->bytes, samples.sample};
  const Values words = samples.pixels.load(plane);
  const Value stored = unpack(*layout, words)[0];
  if (key.tests.tests_bounds) {
    const Value state = field(draw, &Draw::state);
    is_covered = is_covered & (stored >= field(state, &GraphicsState::depth_bounds, 0)) &
                 (stored <= field(state, &GraphicsState::depth_bounds, 1));
  }

  // Depths are compared as they would be stored.
  const Value viewport = address_of(draw, &Draw::viewport);
  Value depth = never_nan(clamp(samples.depth, field(viewport, &ViewportTransform::lowest_depth),
                                field(viewport, &ViewportTransform::highest_depth)));
  Value old_depth = stored;
  if (layout->numeric == Numeric::kUnorm) {
    depth = to_unorm(depth, layout->channels[0].bits);
    old_depth = words[0] & ((1 << layout->channels[0].bits) - 1);
  }
  const Value passes_depth = key.tests.tests_depth
                                 ? compare(static_cast<VkCompareOp>(key.tests.depth_compare), depth, old_depth)
                                 : boolean(true);

  Value passes = is_covered & passes_depth;
  if (key.tests.tests_stencil) passes = passes & test_stencil(key, draw, samples, is_covered, passes_depth);
  if (key.tests.writes_depth && !key.is_read_only) samples.pixels.store(plane, {as(Kind::kInt32, depth)}, passes);
  return passes;
}

}  // namespace reprise::executor
