// Moving data between lanes, and between lanes and scattered memory.
//
// A *mask* is a scalar kInt32 with one bit for each lane; a *condition* is a vector of kBool.
#pragma once

#include <array>
#include <functional>

#include "executor/jit/value.h"

namespace reprise::executor::jit {

// A constant with `of(lane)` in each lane.
Value per_lane(const std::function<int(int lane)>& of);
Value lane_indices();

Value mask_of(Value condition);
Value condition_of(Value mask);
Value count_bits(Value value);

// A scalar is its own value in every lane.
Value lane_of(Value value, Value lane);
// The lowest lane of a mask that is not empty.
Value first_lane(Value mask);

// Lane i of the result is lane `source(i)` of `a` followed by `b`.
Value shuffle(Value a, Value b, int lanes, const std::function<int(int)>& source);
Value shuffle(Value value, const std::function<int(int)>& source);
Value slice(Value value, int first, int lanes);
// Of a power of two of equal vectors, or of scalars.
Value join(std::span<const Value> parts);

// Repeats lane `index` of each group of four across that group.
Value spread(Value value, int index);
// Transposes each group of four lanes of the four vectors as a matrix.
std::array<Value, 4> transpose_quads(const std::array<Value, 4>& rows);

// The largest lane of an integer vector.
Value largest_lane(Value value);

// Lane i of the result is entry `indices[i]` of a fixed table of 16 words.
Value look_up(Value table, Value indices);

// The lanes of a vector, put in memory so that picking one costs a load.
class Spilled {
 public:
  explicit Spilled(Value value);
  Value operator[](Value lane) const;

 private:
  Value value_;
  Value address_;
};

// Loads 1 to 16 bytes for each lane from `base + offsets`, as 32-bit words. A last word that is partial ends in zeros.
Values gather_words(Value base, Value offsets, int bytes);
// The reverse, for the lanes in `mask`, in order.
void scatter_words(Value base, Value offsets, std::span<const Value> words, int bytes, Value mask);

// Calls an x86 intrinsic on each register of its arguments. The names are for SSE2, AVX2 and AVX-512.
Value by_register(const std::array<const char*, 3>& names, std::initializer_list<Value> arguments);

}  // namespace reprise::executor::jit
