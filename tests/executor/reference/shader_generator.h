// Random compute shaders in which every result is defined, so that two implementations must agree bit for bit.
#pragma once

#include "tests/executor/reference/random.h"

namespace reprise::executor_tests {

enum class Arithmetic {
  kIntegers,
  kTameFloats,  // Also floats. Inputs are ordinary numbers, and there are no sums whose order is a driver's choice.
  kAll,         // Also dot products, matrices, denormals, infinities and NaNs.
};

// It reads binding 0 and writes binding 1, which have the same size.
struct RandomShader {
  std::string compute_glsl() const;

  // For a stage without workgroups. `id` is an expression that numbers the invocations from zero.
  std::string graphics_glsl(const std::string& id) const;

  std::string body;  // It knows its invocation as ID, and its workgroup as GROUP.
  uint32_t group_size = 0;
  uint32_t group_count = 0;
  Bytes input;
};

RandomShader generate_shader(uint64_t seed, Arithmetic arithmetic);

// Describes the first value that differs between two outputs, or is empty. Any NaN equals any other.
std::string first_difference(const Bytes& actual, const Bytes& expected);

}  // namespace reprise::executor_tests
