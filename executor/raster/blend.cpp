#include "executor/raster/blend.h"

#include "executor/jit/memory.h"

namespace reprise::executor {
namespace {

using namespace jit;

constexpr int kAlpha = 3;

struct BlendInputs {
  Color source;
  Color second;
  Color destination;
  Color constant;
};

Value factor_of(uint8_t factor, const BlendInputs& in, int channel) {
  switch (factor) {
    case VK_BLEND_FACTOR_SRC_COLOR: return in.source[channel];
    case VK_BLEND_FACTOR_DST_COLOR: return in.destination[channel];
    case VK_BLEND_FACTOR_CONSTANT_COLOR: return in.constant[channel];
    case VK_BLEND_FACTOR_SRC1_COLOR: return in.second[channel];
    case VK_BLEND_FACTOR_SRC_ALPHA: return in.source[kAlpha];
    case VK_BLEND_FACTOR_DST_ALPHA: return in.destination[kAlpha];
    case VK_BLEND_FACTOR_CONSTANT_ALPHA: return in.constant[kAlpha];
    case VK_BLEND_FACTOR_SRC1_ALPHA: return in.second[kAlpha];
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
      return channel == kAlpha ? 1.0f : min(in.source[kAlpha], 1 - in.destination[kAlpha]);
    case VK_BLEND_FACTOR_ZERO: return 0.0f;
    // Each of the others is one minus the factor before it.
    default: return 1 - factor_of(factor - 1, in, channel);
  }
}

Value blend_channel(const BlendEquation& equation, const BlendInputs& in, int channel) {
  // A factor of zero drops even an infinity.
  const auto weighted = [&](Value value, uint8_t factor) {
    return factor == VK_BLEND_FACTOR_ZERO ? 0.0f : value * factor_of(factor, in, channel);
  };
  const Value source = weighted(in.source[channel], equation.source);
  const Value destination = weighted(in.destination[channel], equation.destination);
  switch (equation.operation) {
    case VK_BLEND_OP_SUBTRACT: return source - destination;
    case VK_BLEND_OP_REVERSE_SUBTRACT: return destination - source;
    case VK_BLEND_OP_MIN: return min(in.source[channel], in.destination[channel]);
    case VK_BLEND_OP_MAX: return max(in.source[channel], in.destination[channel]);
    default: return source + destination;
  }
}

Color blend(const AttachmentBlend& state, const TexelLayout& layout, Value draw, const ColorWrite& write,
            const Values& stored) {
  const auto in_range = [&](Value word) {
    const Value value = as(Kind::kFloat, word);
    return layout.is_unsigned_normalized()     ? clamp(value, 0, 1)
           : layout.numeric == Numeric::kSnorm ? clamp(value, -1, 1)
                                               : value;
  };
  BlendInputs in{.destination = unpack(layout, stored)};
  for (int i = 0; i < 4; ++i) {
    in.source[i] = in_range(write.color[i]);
    in.second[i] = in_range(write.second_color[i]);
    in.constant[i] = in_range(field(field(draw, &Draw::state), &GraphicsState::blend_constants, i));
  }

  Color blended;
  for (int i = 0; i < 4; ++i) blended[i] = blend_channel(i == kAlpha ? state.alpha : state.color, in, i);
  return blended;
}

// The bits of the operation's number are its truth table.
Value apply_logic(uint8_t operation, Value source, Value destination) {
  const Value terms[] = {source & destination, source & ~destination, ~source & destination, ~source & ~destination};
  Value result = 0;
  for (int i = 0; i < 4; ++i) {
    if (operation >> i & 1) result = result | terms[i];
  }
  return result;
}

// Empty if all channels are written.
std::vector<uint32_t> written_bits(const TexelLayout& layout, uint8_t write_mask) {
  std::vector<uint32_t> bits(layout.words());
  bool is_partial = false;
  for (int i = 0; i < 4; ++i) {
    const TexelLayout::Channel channel = layout.channels[i];
    if (channel.bits == 0) continue;
    if (write_mask >> i & 1) {
      bits[channel.first_bit / 32] |= UINT32_MAX >> (32 - channel.bits) << channel.first_bit % 32;
    } else {
      is_partial = true;
    }
  }
  return is_partial ? bits : std::vector<uint32_t>();
}

}  // namespace

bool reads_destination(const FragmentKey& key) {
  bool reads = key.output.has_logic_op;
  for (const AttachmentBlend& attachment : key.output.attachments) reads |= attachment.is_enabled;
  return reads;
}

void write_color(const FragmentKey& key, Value draw, const Pixels& pixels, const ColorWrite& write) {
  const TexelLayout* layout = TexelLayout::of(static_cast<VkFormat>(key.formats[write.attachment]));
  if (!layout) return;

  const AttachmentBlend& state = key.output.attachments[write.attachment];
  const Pixels::Plane plane{address_of(field(draw, &Draw::target), &Target::colors, write.attachment), layout->bytes,
                            write.sample};
  const Values stored = pixels.load(plane);

  // A logical operation turns blending off, even for the formats that it leaves alone.
  const bool blends = state.is_enabled && !key.output.has_logic_op && !layout->is_integer();
  Values words = pack(*layout, blends ? blend(state, *layout, draw, write, stored) : write.color);
  if (key.output.has_logic_op &&
      (layout->is_integer() || layout->numeric == Numeric::kUnorm || layout->numeric == Numeric::kSnorm)) {
    for (size_t i = 0; i < words.size(); ++i) words[i] = apply_logic(key.output.logic_op, words[i], stored[i]);
  }
  pixels.store(plane, words, write.is_covered, written_bits(*layout, state.write_mask));
}

}  // namespace reprise::executor
