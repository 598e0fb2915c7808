#include "capture_layer/memory/shadow.h"

#include <immintrin.h>
#include <sys/mman.h>

#include <array>
#include <bit>
#include <new>
#include <numeric>
#include <utility>

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;
using state::RangeSet;

constexpr size_t kBlockSize = 4096;
constexpr size_t kLineSize = 64;
constexpr size_t kVectorSize = 16;
// A block with more runs than this is bridged.
constexpr int kMostSparseRuns = 16;
// Two runs that are bridged may each end or start just short of a whole unchanged vector.
constexpr uint32_t kBridgedSlack = 2 * (kVectorSize - 1);
constexpr size_t kLargestWrite = 256 << 10;

alignas(kLineSize) constexpr std::byte kZeroBlock[kBlockSize]{};

// One bit for each byte of a block.
using ByteMask = std::array<uint64_t, kBlockSize / kLineSize>;

// Copies `size` bytes of a block, reading each once, and marks those that this changes. The scalar twin of the next
// two.
void take_bytes(std::byte* known, const std::byte* real, size_t first, size_t size, ByteMask& mask) {
  for (size_t i = first; i < size; ++i) {
    const std::byte byte = *static_cast<const volatile std::byte*>(real + i);
    mask[i / kLineSize] |= uint64_t{std::exchange(known[i], byte) != byte} << i % kLineSize;
  }
}

void take_lines_sse2(std::byte* known, const std::byte* real, size_t lines, ByteMask& mask) {
  auto* target = reinterpret_cast<__m128i*>(known);
  const auto* source = reinterpret_cast<const __m128i*>(real);
  for (size_t line = 0; line < lines; ++line) {
    uint64_t equal = 0;
#pragma GCC unroll 4
    for (size_t part = 0; part < kLineSize; part += kVectorSize) {
      const __m128i bytes = _mm_loadu_si128(source++);
      equal |= static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_loadu_si128(target)))) << part;
      _mm_storeu_si128(target++, bytes);
    }
    mask[line] = ~equal;
  }
}

[[gnu::target("avx2")]] void take_lines_avx2(std::byte* known, const std::byte* real, size_t lines, ByteMask& mask) {
  auto* target = reinterpret_cast<__m256i*>(known);
  const auto* source = reinterpret_cast<const __m256i*>(real);
  for (size_t line = 0; line < lines; ++line) {
    // The next block has probably changed too, and the processor does not fetch across pages by itself.
    __builtin_prefetch(real + line * kLineSize + kBlockSize);
    __builtin_prefetch(known + line * kLineSize + kBlockSize);
    uint64_t equal = 0;
#pragma GCC unroll 2
    for (size_t part = 0; part < kLineSize; part += sizeof(__m256i)) {
      const __m256i bytes = _mm256_loadu_si256(source++);
      equal |=
          uint64_t{static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_loadu_si256(target))))}
          << part;
      _mm256_storeu_si256(target++, bytes);
    }
    mask[line] = ~equal;
  }
}

// Returns whether every byte of a whole block has changed.
bool take_block(std::byte* known, const std::byte* real, size_t size, ByteMask& mask) {
  if (size != kBlockSize) mask.fill(0);
  const size_t lines = size / kLineSize;
  (__builtin_cpu_supports("avx2") ? take_lines_avx2 : take_lines_sse2)(known, real, lines, mask);
  take_bytes(known, real, lines * kLineSize, size, mask);
  return std::reduce(mask.begin(), mask.end(), UINT64_MAX, std::bit_and()) == UINT64_MAX;
}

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

// Builds MemoryWrite records from changed ranges that come in rising order.
class WriteBuilder {
 public:
  WriteBuilder(const std::byte* shadow, Origin origin, const Shadow::Emit& emit)
      : shadow_(shadow), origin_(origin), emit_(emit) {}

  // Joins the run before if at most `slack` bytes lie between.
  void add(Range range, uint32_t slack) {
    const uint64_t gap = range.begin - end_;
    if (!runs_.empty() && gap <= slack) {
      runs_.back().size += static_cast<uint32_t>(range.end - end_);
      slack_ = std::max(slack_, slack);
      size_ += gap;
    } else {
      if (runs_.empty()) offset_ = end_ = range.begin;
      runs_.push_back({static_cast<uint32_t>(range.begin - end_), static_cast<uint32_t>(range.size())});
    }
    end_ = range.end;
    size_ += range.size();
    if (origin_ == Origin::kAmbiguous) old_bytes_.append({old_block_.data() + range.begin % kBlockSize, range.size()});
  }

  // Call it before the shadow takes a block's new bytes.
  void begin_block(Range block) {
    if (size_ + runs_.size() * sizeof(format::Run) >= kLargestWrite || block.begin - end_ > UINT32_MAX - kBlockSize)
      flush();
    if (origin_ == Origin::kAmbiguous)
      std::memcpy(&old_block_[block.begin % kBlockSize], shadow_ + block.begin, block.size());
  }

  void allow_slack(uint32_t slack) { slack_ = std::max(slack_, slack); }

  void flush() {
    if (runs_.empty()) return;

    format::Bytes data(shadow_ + offset_, size_);
    if (runs_.size() > 1 || origin_ == Origin::kAmbiguous) data = gather();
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

 private:
  format::Bytes gather() {
    data_.clear();
    uint64_t position = offset_;
    for (const format::Run& run : runs_) {
      data_.append({shadow_ + position + run.skip, run.size});
      position += run.skip + run.size;
    }
    data_.append(old_bytes_.bytes());
    return data_.bytes();
  }

  const std::byte* shadow_;
  Origin origin_;
  const Shadow::Emit& emit_;
  std::vector<format::Run> runs_;
  format::WireBuffer data_;
  format::WireBuffer old_bytes_;
  std::array<std::byte, kBlockSize> old_block_;
  uint64_t offset_ = 0;
  uint64_t end_ = 0;
  uint64_t size_ = 0;
  uint32_t slack_ = 0;
};

void add_exact(WriteBuilder& builder, const ByteMask& mask, uint64_t offset) {
  for (uint64_t word : mask) {
    while (word != 0) {
      const int first = std::countr_zero(word);
      const int length = std::countr_one(word >> first);
      builder.add(Range::of(offset + first, length), 0);
      word = first + length == 64 ? 0 : word >> (first + length) << (first + length);
    }
    offset += kLineSize;
  }
}

bool has_unchanged_vector(uint64_t word) {
  constexpr uint64_t kLowBits = 0x0001'0001'0001'0001;
  return ((word - kLowBits) & ~word & kLowBits << 15) != 0;
}

// Adds each stretch of changed vectors, without the unchanged bytes at its ends.
void add_bridged(WriteBuilder& builder, const ByteMask& mask, uint64_t offset, bool may_join) {
  builder.allow_slack(kBridgedSlack);
  const auto add = [&](uint64_t begin, uint64_t end) {
    builder.add({offset + begin, offset + end}, std::exchange(may_join, true) ? kBridgedSlack : 0);
  };

  if (std::none_of(mask.begin(), mask.end(), has_unchanged_vector)) {
    add(std::countr_zero(mask.front()), kBlockSize - std::countl_zero(mask.back()));
    return;
  }
  for (size_t start = 0; start < kBlockSize; start += kVectorSize) {
    const auto bits = static_cast<uint16_t>(mask[start / kLineSize] >> start % kLineSize);
    if (bits != 0) add(start + std::countr_zero(bits), start + std::bit_width(bits));
  }
}

void add_lines(WriteBuilder& builder, const ByteMask& mask, Range block) {
  builder.allow_slack(2 * (kLineSize - 1));
  for (size_t line = 0; line < mask.size(); ++line) {
    if (mask[line] != 0) builder.add(Range::of(block.begin + line * kLineSize, kLineSize) & block, 0);
  }
}

// Ordinary loads from write-combined memory fetch it anew for each access. These fetch a line at a time.
[[gnu::target("sse4.1")]] void stream_copy(std::byte* target, const std::byte* source, size_t size) {
  const size_t head = std::min(size, -reinterpret_cast<uintptr_t>(source) % kVectorSize);
  std::memcpy(target, source, head);

  size_t done = head;
  for (; size - done >= kVectorSize; done += kVectorSize) {
    const __m128i loaded = _mm_stream_load_si128(reinterpret_cast<__m128i*>(const_cast<std::byte*>(source + done)));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(target + done), loaded);
  }
  std::memcpy(target + done, source + done, size - done);
}

}  // namespace

Shadow::Shadow(const std::byte* memory, uint64_t size, bool is_cached)
    : memory_(memory), size_(size), is_cached_(is_cached), is_written_(size / kBlockSize + 1) {
  void* copy =
      mmap(nullptr, size + kBlockSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (copy == MAP_FAILED) throw std::bad_alloc();
  madvise(copy, size + kBlockSize, MADV_DONTFORK);
  // Page faults are most of the cost of a large mapping's first use.
  madvise(copy, size + kBlockSize, MADV_HUGEPAGE);
  copy_ = static_cast<std::byte*>(copy);
  prefaulter_.emplace(std::span(copy_, size));
}

Shadow::~Shadow() {
  prefaulter_.reset();
  munmap(copy_, size_ + kBlockSize);
}

void Shadow::read(std::byte* target, Range range) const {
  if (is_cached_ || !__builtin_cpu_supports("sse4.1")) {
    std::memcpy(target, memory_ + range.begin, range.size());
  } else {
    _mm_mfence();  // streaming loads are weakly ordered
    stream_copy(target, memory_ + range.begin, range.size());
  }
}

RangeSet Shadow::collect(const RangeSet& ranges, Origin origin, Precision precision, const Emit& emit) {
  RangeSet changed;
  WriteBuilder builder(copy_, origin, emit);
  alignas(kLineSize) std::byte fetched[kBlockSize];
  ByteMask mask;

  for (const Range range : ranges) {
    for (Range block{range.begin, range.begin}; block.end < range.end;) {
      block = {block.end, std::min(range.end, (block.end / kBlockSize + 1) * kBlockSize)};
      std::byte* known = copy_ + block.begin;
      if (!is_cached_) read(fetched, block);
      const std::byte* real = is_cached_ ? memory_ + block.begin : fetched;
      const size_t number = block.begin / kBlockSize;
      if (std::memcmp(real, is_written_[number] ? known : kZeroBlock, block.size()) == 0) continue;

      is_written_[number] = true;
      builder.begin_block(block);
      if (take_block(known, real, block.size(), mask)) {
        builder.add(block, 0);
      } else if (precision == Precision::kLines) {
        add_lines(builder, mask, block);
      } else if (precision == Precision::kBridged && is_dense(mask)) {
        // A bridge must not cross bytes that were not asked for.
        add_bridged(builder, mask, block.begin, block.begin - range.begin >= kBridgedSlack);
      } else {
        add_exact(builder, mask, block.begin);
      }
      changed.add(block);
    }
  }
  builder.flush();
  for (const Range range : changed) prefaulter_->note_written(range);
  return changed;
}

void Shadow::emit_baseline(const RangeSet& ranges, const Emit& emit) {
  refresh(ranges);
  for (const Range range : ranges) {
    for (uint64_t offset = range.begin; offset < range.end; offset += kLargestWrite) {
      const format::Run run{0, static_cast<uint32_t>(std::min<uint64_t>(kLargestWrite, range.end - offset))};
      format::MemoryWrite write{.offset = offset,
                                .origin = Origin::kBaseline,
                                .run_count = 1,
                                .runs = &run,
                                .data_size = run.size,
                                .data = copy_ + offset};
      emit(write);
    }
  }
}

void Shadow::refresh(const RangeSet& ranges) {
  for (const Range range : ranges) {
    read(copy_ + range.begin, range);
    for (size_t number = range.begin / kBlockSize; number * kBlockSize < range.end; ++number)
      is_written_[number] = true;
  }
}

}  // namespace reprise::layer
