#pragma once

#include <optional>

#include "format/api/spirv_words.h"

namespace reprise::executor {

// A scalar of 1 to 64 bits. Those above its width are ignored.
struct ScalarBits {
  uint64_t as_unsigned() const { return bits << (64 - width) >> (64 - width); }
  int64_t as_signed() const { return static_cast<int64_t>(bits << (64 - width)) >> (64 - width); }

  uint64_t bits = 0;
  uint32_t width = 64;
};

// What an OpSpecConstantOp makes of integers or booleans, before it is cut to the result's width. An operation with one
// operand ignores `b`. Nothing for any other operation.
std::optional<uint64_t> evaluate_constant(spv::Op op, ScalarBits a, ScalarBits b);

}  // namespace reprise::executor
