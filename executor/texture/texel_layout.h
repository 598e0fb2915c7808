#pragma once

#include <array>

#include "format/api/catalog.h"

namespace reprise::executor {

using format::Numeric;

// Where the channels of an uncompressed texel or vertex attribute are. Depth and stencil are each stored in a plane of
// their own, and read as red.
struct TexelLayout {
  struct Channel {
    uint8_t first_bit = 0;  // from the start of the texel; a channel never spans two 32-bit words
    uint8_t bits = 0;       // 0 if the format lacks it
  };

  // Null for a format that is compressed, has both depth and stencil, or is not supported.
  static const TexelLayout* of(VkFormat format);

  bool is_integer() const { return numeric == Numeric::kUint || numeric == Numeric::kSint; }
  bool is_unsigned_normalized() const { return numeric == Numeric::kUnorm || numeric == Numeric::kSrgb; }
  // Whether each channel is a byte of one word that stands for a fraction of 255.
  bool is_unorm8() const;
  int words() const { return (bytes + 3) / 4; }

  int bytes = 0;
  Numeric numeric{};
  bool has_shared_exponent = false;
  std::array<Channel, 4> channels;  // red, green, blue, alpha
};

// For the keys of routines: a byte that TexelLayout::of takes in place of the format.
uint8_t format_code(VkFormat format);

bool is_block_compressed(VkFormat format);
VkImageAspectFlags aspects_of(VkFormat format);
// The format in which one aspect of an image is stored.
VkFormat plane_format(VkFormat format, VkImageAspectFlags aspect);

}  // namespace reprise::executor
