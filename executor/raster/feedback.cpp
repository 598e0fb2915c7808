#include "executor/raster/feedback.h"

#include "executor/shader/shader.h"

namespace reprise::executor {
namespace {

constexpr uint32_t kColors = (1 << kMaxColorAttachments) - 1;
constexpr uint32_t kDepthBit = 1 << kMaxColorAttachments;
constexpr uint32_t kStencilBit = kDepthBit << 1;
constexpr uint32_t kLargeArray = 16;

// Whether the two can have a pixel in common that is not at the same place in both.
bool is_shifted_alias(const Surface& a, const Surface& b) {
  return b && a.overlaps(b.base, b.end()) &&
         (a.base != b.base || a.row_pitch != b.row_pitch || a.texel_bytes != b.texel_bytes);
}

}  // namespace

std::array<const Surface*, kMaxColorAttachments + 2> attachments_of(const Target& target) {
  std::array<const Surface*, kMaxColorAttachments + 2> all{};
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i) all[i] = &target.colors[i];
  all[kMaxColorAttachments] = &target.depth;
  all[kMaxColorAttachments + 1] = &target.stencil;
  return all;
}

void Feedback::note_reach(const Target& target, const std::byte* first, const std::byte* last) {
  uint32_t bit = 1;
  for (const Surface* attachment : attachments_of(target)) {
    if (attachment->overlaps(first, last)) reached_ |= bit;
    bit <<= 1;
  }
}

void Feedback::add(const Draw& draw) {
  const FragmentTests& tests = draw.state->tests;
  const bool writes_stencil =
      tests.tests_stencil && (draw.state->stencil_write_masks[0] | draw.state->stencil_write_masks[1]) != 0;
  written_ |= kColors | (tests.tests_depth && tests.writes_depth ? kDepthBit : 0) | (writes_stencil ? kStencilBit : 0);

  const Stage& stage = draw.program->fragment;
  if (!stage.shader) return;
  for (const BindingName& name : stage.shader->readable_bindings) {
    const BindingPlace* place = stage.find(name.set, name.binding);
    if (!place || place->first >= draw.resources->sets[place->set].count) continue;

    const BoundSet& set = draw.resources->sets[place->set];
    const std::span descriptors(set.descriptors + place->first, std::min(place->count, set.count - place->first));
    if (descriptors.size() >= kLargeArray) {
      if (std::find(seen_arrays_.rbegin(), seen_arrays_.rend(), descriptors.data()) != seen_arrays_.rend()) continue;
      seen_arrays_.push_back(descriptors.data());
    }

    const bool is_dynamic = place->first_dynamic != BindingPlace::kNotDynamic;
    for (const Descriptor& descriptor : descriptors) {
      if (descriptor.data)
        note_reach(*draw.target, descriptor.data,
                   descriptor.data + (is_dynamic ? descriptor.available : descriptor.range));
      if (const Texture& texture = *descriptor.texture; texture.base)
        note_reach(*draw.target, texture.base, texture.base + texture.size);
    }
  }
}

bool Feedback::may_cross_tiles(const Target& target, std::span<const Clear> clears) const {
  const auto attachments = attachments_of(target);
  for (size_t i = 0; i < attachments.size(); ++i) {
    const Surface& attachment = *attachments[i];
    if (!attachment) continue;

    const bool is_cleared = std::any_of(clears.begin(), clears.end(), [&](const Clear& clear) {
      return attachment.overlaps(clear.layers.base, clear.layers.base + 1);
    });
    if ((reached_ >> i & 1) != 0 && (is_cleared || (written_ >> i & 1) != 0)) return true;
    if (std::any_of(attachments.begin(), attachments.end(),
                    [&](const Surface* other) { return is_shifted_alias(attachment, *other); }))
      return true;
  }
  return false;
}

}  // namespace reprise::executor
