#include "executor/shader/translate/runs.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/translate/places.h"

namespace reprise::executor {
namespace {

using namespace jit;

constexpr uint32_t kMaxRunBytes = 16;

// Adjacent leaves of one size.
struct Run {
  uint32_t bytes() const { return static_cast<uint32_t>(leaves.size()) * bytes_in_memory(leaves[0].kind); }

  std::span<const Leaf> leaves;
};

std::vector<Run> split_into_runs(std::span<const Leaf> leaves) {
  std::vector<Run> runs;
  while (!leaves.empty()) {
    const uint32_t size = bytes_in_memory(leaves[0].kind);
    size_t count = 1;
    while (count < leaves.size() && (count + 1) * size <= kMaxRunBytes && bytes_in_memory(leaves[count].kind) == size &&
           leaves[count].offset == leaves[0].offset + count * size) {
      ++count;
    }
    runs.push_back({leaves.first(count)});
    leaves = leaves.subspan(count);
  }
  return runs;
}

// Whether the lanes in `mask` are all of them, and each is a word after the one before.
Value is_consecutive(Value offsets, Value mask) {
  return (mask & mask_of(offsets == lane_of(offsets, 0) + lane_indices() * 4)) == kAllLanes;
}

Values load_uniform(const Region& region, Value offset, const Run& run, bool is_fixed) {
  const Value address = select(fits(region, offset, run.bytes()), region.base + offset, zeros());
  Values scalars;
  for (const Leaf& leaf : run.leaves) {
    const Kind kind = leaf.kind == Kind::kBool ? Kind::kInt32 : leaf.kind;
    const Value scalar = (is_fixed ? load_fixed : load)(kind, address + (leaf.offset - run.leaves[0].offset), 1);
    scalars.push_back(leaf.kind == Kind::kBool ? scalar != 0 : scalar);
  }
  return scalars;
}

Values load_varying(const Region& region, Value offsets, const Run& run) {
  const auto gather = [&] { return load_words(region, offsets, run.bytes()); };
  const auto load_row = [&] { return Values{load(Kind::kInt32, region.base + lane_of(offsets, 0), kLanes)}; };
  const Values words = run.bytes() == 4
                           ? either(is_consecutive(offsets, mask_of(fits(region, offsets, 4))), load_row, gather)
                           : gather();

  Values scalars;
  for (const Leaf& leaf : run.leaves) {
    const uint32_t within = leaf.offset - run.leaves[0].offset;
    Values own(words.begin() + within / 4, words.end());
    own[0] = own[0] >> within % 4 * 8;
    scalars.push_back(from_words(leaf.kind, own));
  }
  return scalars;
}

void store_run(const Region& region, Value offsets, const Run& run, std::span<const Value> scalars, Value mask) {
  Values words;
  for (size_t i = 0; i < run.leaves.size(); ++i) {
    const uint32_t shift = (run.leaves[i].offset - run.leaves[0].offset) % 4 * 8;
    for (const Value word : to_words(scalars[i])) {
      if (shift == 0) {
        words.push_back(word);
      } else {
        words.back() = words.back() | word << shift;
      }
    }
  }

  Value lanes = mask & mask_of(fits(region, offsets, run.bytes()));
  if (offsets.is_uniform()) lanes = lanes & (1 << (31 - intrinsic("llvm.ctlz", {lanes | 1, boolean(true)})));
  const auto scatter = [&] { scatter_words(region.base, offsets, words, static_cast<int>(run.bytes()), lanes); };
  if (run.bytes() != 4 || offsets.is_uniform()) return scatter();

  when(
      is_consecutive(offsets, lanes), [&] { store(region.base + lane_of(offsets, 0), splat(words[0])); }, scatter);
}

}  // namespace

uint32_t bytes_in_memory(Kind kind) {
  return kind == Kind::kBool ? 4 : bits_of(kind) / 8;
}

Values load_words(const Region& region, Value offsets, uint32_t bytes) {
  // The other lanes read the start of the region, if it is large enough, and drop what they get.
  const Value is_inside = fits(region, offsets, bytes);
  const Value base = select(fits(region, 0, bytes), region.base, zeros());
  Values words = gather_words(base, select(is_inside, offsets, 0), static_cast<int>(bytes));
  for (Value& word : words) word = select(is_inside, word, 0);
  return words;
}

Values load_leaves(const Region& region, Value offset, std::span<const Leaf> leaves, bool is_fixed) {
  Values scalars;
  for (const Run& run : split_into_runs(leaves)) {
    const Value start = offset + run.leaves[0].offset;
    const Values part =
        start.is_uniform() ? load_uniform(region, start, run, is_fixed) : load_varying(region, start, run);
    scalars.insert(scalars.end(), part.begin(), part.end());
  }
  return scalars;
}

void store_leaves(const Region& region, Value offset, std::span<const Leaf> leaves, std::span<const Value> scalars,
                  Value mask) {
  for (const Run& run : split_into_runs(leaves)) {
    store_run(region, offset + run.leaves[0].offset, run, scalars.subspan(run.leaves.data() - leaves.data()), mask);
  }
}

}  // namespace reprise::executor
