#include "executor/jit/lanes.h"

#include <cassert>

#include "executor/jit/builder.h"
#include "executor/jit/control.h"
#include "executor/jit/memory.h"

namespace reprise::executor::jit {
namespace {

Value indices(int lanes, const std::function<int(int)>& of) {
  std::vector<int> each(lanes);
  for (int lane = 0; lane < lanes; ++lane) each[lane] = of(lane);
  return constant_vector(each);
}

int register_count() {
  constexpr int kCounts[] = {4, 2, 1};
  return kCounts[static_cast<int>(target_isa())];
}

// The largest single load that does not pass the end of `bytes`.
int piece_of(int bytes) {
  return bytes >= 16 ? 16 : bytes >= 8 ? 8 : bytes >= 4 ? 4 : bytes >= 2 ? 2 : 1;
}

using Addresses = std::array<Value, kLanes>;

// Of 1, 2, 4, 8 or 16 bytes.
Values gather_piece(const Addresses& addresses, int offset, int bytes) {
  if (bytes == 16) {
    std::array<Value, 4> rows;
    for (int row = 0; row < 4; ++row) {
      Values quarters;
      for (int lane = row; lane < kLanes; lane += 4)
        quarters.push_back(load(Kind::kInt32, addresses[lane] + offset, 4));
      rows[row] = join(quarters);
    }
    const std::array<Value, 4> words = transpose_quads(rows);
    return {words.begin(), words.end()};
  }

  Values loaded;
  for (const Value address : addresses) loaded.push_back(load(integer_kind(bytes * 8), address + offset));
  if (bytes <= 4) return {convert_unsigned(Kind::kInt32, join(loaded))};

  // In this order the words part without crossing a 128-bit boundary.
  Values halves[2];
  for (int lane = 0; lane < kLanes; ++lane) halves[lane / 2 % 2].push_back(loaded[lane]);
  const Value first = as(Kind::kInt32, join(halves[0]));
  const Value second = as(Kind::kInt32, join(halves[1]));
  const auto word = [&](int which) {
    return shuffle(first, second, kLanes, [&](int i) { return i / 2 % 2 * kLanes + i / 4 * 4 + i % 2 * 2 + which; });
  };
  return {word(0), word(1)};
}

Values load_words(Value address, int bytes) {
  Values words((bytes + 3) / 4, 0);
  for (int done = 0; done < bytes;) {
    const int piece = std::min(piece_of(bytes - done), 4);
    const Value loaded = convert_unsigned(Kind::kInt32, load(integer_kind(piece * 8), address + done));
    words[done / 4] = words[done / 4] | loaded << done % 4 * 8;
    done += piece;
  }
  return words;
}

}  // namespace

Value per_lane(const std::function<int(int)>& of) {
  return indices(kLanes, of);
}

Value lane_indices() {
  return per_lane([](int lane) { return lane; });
}

Value mask_of(Value condition) {
  if (condition.is_uniform()) return select(condition, kAllLanes, 0);
  return convert_unsigned(Kind::kInt32, as(Kind::kInt16, condition));
}

Value condition_of(Value mask) {
  if (target_isa() == Isa::kAvx512) return as(Kind::kBool, convert_unsigned(Kind::kInt16, mask));

  const Value bits = per_lane([](int lane) { return 1 << lane; });
  return (mask & bits) == bits;
}

Value count_bits(Value value) {
  return intrinsic("llvm.ctpop", {value});
}

Value lane_of(Value value, Value lane) {
  if (value.is_uniform()) return value;
  return Value(LLVMBuildExtractElement(ir(), settle(value).raw(), lane.raw(), ""));
}

Value first_lane(Value mask) {
  return intrinsic("llvm.cttz", {mask, boolean(true)});
}

Value shuffle(Value a, Value b, int lanes, const std::function<int(int)>& source) {
  return Value(LLVMBuildShuffleVector(ir(), settle(a).raw(), settle(b).raw(), indices(lanes, source).raw(), ""));
}

Value shuffle(Value value, const std::function<int(int)>& source) {
  if (value.is_uniform()) return value;

  LLVMValueRef result =
      LLVMBuildShuffleVector(ir(), value.raw(), value.raw(), indices(value.lanes(), source).raw(), "");
  std::unordered_set<LLVMValueRef>& computed = Builder::current().computed;
  if (computed.contains(value.raw())) computed.insert(result);
  return Value(result);
}

Value slice(Value value, int first, int lanes) {
  if (lanes == value.lanes()) return value;
  return Value(LLVMBuildShuffleVector(ir(), value.raw(), value.raw(),
                                      indices(lanes, [&](int i) { return first + i; }).raw(), ""));
}

Value join(std::span<const Value> parts) {
  if (parts.size() == 1) return parts[0];

  if (parts[0].is_uniform()) {
    LLVMValueRef vector = LLVMGetPoison(Builder::current().type(parts[0].kind(), static_cast<int>(parts.size())));
    for (uint32_t i = 0; i < parts.size(); ++i)
      vector = LLVMBuildInsertElement(ir(), vector, parts[i].raw(), Value(i).raw(), "");
    return Value(vector);
  }

  const Value low = join(parts.first(parts.size() / 2));
  const Value high = join(parts.last(parts.size() / 2));
  return shuffle(low, high, low.lanes() * 2, [](int i) { return i; });
}

Value spread(Value value, int index) {
  return shuffle(value, [&](int lane) { return lane / 4 * 4 + index; });
}

std::array<Value, 4> transpose_quads(const std::array<Value, 4>& rows) {
  // Within each group: a0 b0 a1 b1, or a2 b2 a3 b3.
  const auto singles = [](Value a, Value b, int half) {
    return shuffle(a, b, kLanes, [&](int i) { return i % 2 * kLanes + i / 4 * 4 + half * 2 + i / 2 % 2; });
  };
  // Within each group: a0 a1 b0 b1, or a2 a3 b2 b3.
  const auto pairs = [](Value a, Value b, int half) {
    return shuffle(a, b, kLanes, [&](int i) { return i / 2 % 2 * kLanes + i / 4 * 4 + half * 2 + i % 2; });
  };

  std::array<Value, 4> columns;
  for (int half = 0; half < 2; ++half) {
    const Value upper = singles(rows[0], rows[1], half);
    const Value lower = singles(rows[2], rows[3], half);
    columns[half * 2] = pairs(upper, lower, 0);
    columns[half * 2 + 1] = pairs(upper, lower, 1);
  }
  return columns;
}

Value largest_lane(Value value) {
  return value.is_uniform() ? value : intrinsic("llvm.vector.reduce.smax", {value});
}

Value look_up(Value table, Value indices) {
  if (indices.is_uniform()) return load_fixed(Kind::kInt32, table + indices * 4);

  Builder& builder = Builder::current();
  switch (target_isa()) {
    case Isa::kAvx512:
      return builder.call_intrinsic("llvm.x86.avx512.permvar.si.512", {},
                                    Values{load_fixed(Kind::kInt32, table, kLanes), indices});
    case Isa::kAvx2: {
      const auto from_half = [&](Value address) {
        const Value entries = load_fixed(Kind::kInt32, address, kLanes / 2);
        return by_register({nullptr, "llvm.x86.avx2.permd", nullptr}, {join(Values{entries, entries}), indices});
      };
      return select(indices > 7, from_half(table + 32), from_half(table));
    }
    default: return gather_words(table, indices * 4, 4)[0];
  }
}

Spilled::Spilled(Value value) : value_(value) {
  if (value.is_uniform()) return;

  address_ = allocate_on_stack(value.kind(), kLanes);
  store(address_, value);
}

Value Spilled::operator[](Value lane) const {
  if (!address_) return value_;
  // Volatile, or LLVM would turn the load back into an extraction, which is slower.
  return load_volatile(value_.kind(), address_ + lane * (bits_of(value_.kind()) / 8));
}

Values gather_words(Value base, Value offsets, int bytes) {
  assert(bytes >= 1 && bytes <= 16);
  if (offsets.is_uniform()) return load_words(base + offsets, bytes);

  const Spilled each(offsets);
  Addresses addresses;
  for (int lane = 0; lane < kLanes; ++lane) addresses[lane] = base + each[lane];

  Values words;
  for (int done = 0; done < bytes; done += piece_of(bytes - done)) {
    const Values piece = gather_piece(addresses, done, piece_of(bytes - done));
    if (done % 4 == 0) {
      words.insert(words.end(), piece.begin(), piece.end());
    } else {
      words.back() = words.back() | piece[0] << 16;
    }
  }
  return words;
}

void scatter_words(Value base, Value offsets, std::span<const Value> words, int bytes, Value mask) {
  const Spilled each(offsets);
  const std::vector<Spilled> contents(words.begin(), words.end());
  for_each_bit(mask, [&](Value lane) {
    const Value address = base + each[lane];
    for (int done = 0; done < bytes;) {
      const int piece = std::min(piece_of(bytes - done), 4);
      store(address + done, convert_unsigned(integer_kind(piece * 8), contents[done / 4][lane] >> done % 4 * 8));
      done += piece;
    }
  });
}

Value by_register(const std::array<const char*, 3>& names, std::initializer_list<Value> arguments) {
  const int count = register_count();
  Values results;
  for (int part = 0; part < count; ++part) {
    Values parts;
    for (const Value argument : arguments) {
      const int lanes = argument.lanes() / count;
      parts.push_back(argument.is_uniform() ? argument : slice(argument, part * lanes, lanes));
    }
    results.push_back(Builder::current().call_intrinsic(names[static_cast<int>(target_isa())], {}, parts));
  }
  return join(results);
}

}  // namespace reprise::executor::jit
