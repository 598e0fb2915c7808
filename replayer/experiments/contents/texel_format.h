#pragma once

#include <array>
#include <string>

#include "format/api/catalog.h"

namespace reprise::replayer::contents {

// Reads the texels of an uncompressed format that has one aspect.
class TexelFormat {
 public:
  // Throws Error for any other format.
  explicit TexelFormat(VkFormat format);

  uint32_t size() const { return size_; }
  format::Numeric numeric() const { return numeric_; }
  // Whether it has red (or depth, or stencil), green, blue or alpha.
  bool has(size_t channel) const { return fields_[channel].bits != 0; }
  char letter(size_t channel) const { return fields_[channel].letter; }

  std::array<double, 4> read(const std::byte* texel) const;
  std::string text(const std::byte* texel, size_t channel) const;

 private:
  struct Field {
    char letter = 0;
    uint32_t first_bit = 0;
    uint32_t bits = 0;
  };

  static uint64_t bits_of(const std::byte* texel, const Field& field);
  double value_of(const std::byte* texel, const Field& field) const;

  uint32_t size_ = 0;
  format::Numeric numeric_{};
  std::array<Field, 4> fields_;
  Field exponent_;  // that the channels share
};

}  // namespace reprise::replayer::contents
