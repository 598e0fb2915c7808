#include "capture_layer/memory/write_builder.h"

#include <bit>

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;

constexpr size_t kVectorSize = 16;
// A block with more runs than this is bridged.
constexpr int kMostSparseRuns = 16;
// Two runs that are bridged may each end or start just short of a whole unchanged vector.
constexpr uint32_t kBridgedSlack = 2 * (kVectorSize - 1);
constexpr size_t kLargestWrite = 256 << 10;

bool is_dense(const ByteMask& mask) {
  int runs = 0;
  uint64_t carry = 0;
  for (const uint64_t word : mask) {
    for (uint64_t starts = word & ~(word << 1 | carry); starts != 0; starts &= starts - 1) {
      if (++runs > kMostSparseRuns) return true;
    }
    carry = word >> 63;
  }
  return false;
}

bool has_unchanged_vector(uint64_t word) {
  constexpr uint64_t kLowBits = 0x0001'0001'0001'0001;
  return ((word - kLowBits) & ~word & kLowBits << 15) != 0;
}

}  // namespace

void WriteBuilder::add(const BlockChange& change, const std::byte* before) {
  const bool is_full = size_ + runs_.size() * sizeof(format::Run) >= kLargestWrite;
  if (is_full || change.block.begin - end_ > UINT32_MAX - kBlockSize) flush();

  if (change.is_whole && !before) {
    add_run(change.block, 0);
  } else if (precision_ == Precision::kLines) {
    add_lines(change);
  } else if (precision_ == Precision::kBridged && is_dense(change.mask)) {
    add_bridged(change);
  } else {
    add_exact(change, before);
  }
  last_block_end_ = change.block.end;
}

// Joins the run before if at most `slack` bytes lie between.
[[gnu::always_inline]] inline void WriteBuilder::add_run(Range range, uint32_t slack) {
  if (runs_.empty()) offset_ = end_ = range.begin;

  const uint64_t gap = range.begin - end_;
  if (!runs_.empty() && gap <= slack) {
    runs_.back().size += static_cast<uint32_t>(range.end - end_);
    size_ += gap;
  } else {
    runs_.push_back({static_cast<uint32_t>(gap), static_cast<uint32_t>(range.end - range.begin)});
  }
  end_ = range.end;
  size_ += range.end - range.begin;
}

void WriteBuilder::add_exact(const BlockChange& change, const std::byte* before) {
  for (size_t line = 0; line < change.mask.size(); ++line) {
    for (uint64_t word = change.mask[line]; word != 0;) {
      const int first = std::countr_zero(word);
      const int length = std::countr_one(word >> first);
      const size_t start = line * kLineSize + first;
      add_run({change.block.begin + start, change.block.begin + start + length}, 0);
      if (before) old_bytes_.append({before + start, static_cast<size_t>(length)});

      // Adding its lowest bit carries through the run, and clears it.
      word &= word + (uint64_t{1} << first);
    }
  }
}

// Adds each stretch of changed vectors, without the unchanged bytes at its ends.
void WriteBuilder::add_bridged(const BlockChange& change) {
  const ByteMask& mask = change.mask;
  const uint64_t start = change.block.begin;
  slack_ = std::max(slack_, kBridgedSlack);

  // A bridge must not cross bytes that were not asked for.
  uint32_t slack = start == last_block_end_ ? kBridgedSlack : 0;
  if (std::ranges::none_of(mask, has_unchanged_vector))
    return add_run({start + std::countr_zero(mask.front()), start + kBlockSize - std::countl_zero(mask.back())}, slack);

  for (size_t line = 0; line < mask.size(); ++line) {
    const uint64_t offset = start + line * kLineSize;
    for (uint64_t word = mask[line]; word != 0; slack = kBridgedSlack) {
      const int first = std::countr_zero(word);
      const uint64_t in_vector = word & uint64_t{0xffff} << first / kVectorSize * kVectorSize;
      add_run({offset + first, offset + std::bit_width(in_vector)}, slack);
      word ^= in_vector;
    }
  }
}

void WriteBuilder::add_lines(const BlockChange& change) {
  slack_ = 2 * (kLineSize - 1);
  for (size_t line = 0; line < change.mask.size(); ++line) {
    if (change.mask[line] != 0) add_run(Range::of(change.block.begin + line * kLineSize, kLineSize) & change.block, 0);
  }
}

void WriteBuilder::flush() {
  if (runs_.empty()) return;

  const bool is_in_one_piece = runs_.size() == 1 && origin_ != Origin::kAmbiguous;
  const format::Bytes data = is_in_one_piece ? shadow_.bytes({offset_, end_}) : gather();
  format::MemoryWrite write{
      .offset = offset_,
      .origin = origin_,
      .slack = slack_,
      .run_count = static_cast<uint32_t>(runs_.size()),
      .runs = runs_.data(),
      .data_size = static_cast<uint32_t>(data.size()),
      .data = data.data(),
  };
  emit_(write);

  runs_.clear();
  old_bytes_.clear();
  size_ = slack_ = 0;
}

format::Bytes WriteBuilder::gather() {
  data_.clear();
  std::byte* target = data_.extend(size_);
  const format::Bytes all = shadow_.bytes({offset_, end_});
  const std::byte* source = all.data();
  for (const format::Run& run : runs_) {
    source += run.skip;
    // Most runs are short, and a copy of a fixed size needs no branch on theirs. A WireBuffer has room for the excess.
    if (run.size <= kVectorSize && source + kVectorSize <= all.data() + all.size()) {
      std::memcpy(target, source, kVectorSize);
    } else {
      std::memcpy(target, source, run.size);
    }
    source += run.size;
    target += run.size;
  }
  data_.append(old_bytes_.bytes());
  return data_.bytes();
}

}  // namespace reprise::layer
