// Matrices are lists of columns. Every sum is taken from the first term to the last.
#pragma once

#include "executor/jit/value.h"

namespace reprise::executor {

jit::Value dot(std::span<const jit::Value> a, std::span<const jit::Value> b);
jit::Value determinant(const jit::Values& matrix);
jit::Values inverse(const jit::Values& matrix);

}  // namespace reprise::executor
