#include "capture_layer/memory/blocks.h"

#include <immintrin.h>

#include <bit>
#include <cstring>
#include <numeric>
#include <utility>

namespace reprise::layer {
namespace {

constexpr size_t kVectorSize = 16;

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

void take_block(std::byte* known, const std::byte* real, BlockChange& change) {
  ByteMask& mask = change.mask;
  const size_t size = change.block.size();
  if (size != kBlockSize) mask.fill(0);

  const size_t lines = size / kLineSize;
  (__builtin_cpu_supports("avx2") ? take_lines_avx2 : take_lines_sse2)(known, real, lines, mask);
  take_bytes(known, real, lines * kLineSize, size, mask);
  change.is_whole = std::reduce(mask.begin(), mask.end(), UINT64_MAX, std::bit_and()) == UINT64_MAX;
}

void store_changes(std::byte* target, const std::byte* source, const BlockChange& change, Grain grain) {
  const size_t size = change.block.size();
  for (size_t first = 0; first < size; first += kLineSize) {
    uint64_t changed = change.mask[first / kLineSize];
    if (changed == UINT64_MAX || (changed != 0 && grain == Grain::kLines && first + kLineSize <= size)) {
      std::memcpy(target + first, source + first, kLineSize);
      continue;
    }
    for (; changed != 0; changed &= changed - 1) {
      const size_t byte = first + std::countr_zero(changed);
      target[byte] = source[byte];
    }
  }
}

void copy_from_uncached(std::byte* target, const std::byte* source, size_t size) {
  if (!__builtin_cpu_supports("sse4.1")) {
    std::memcpy(target, source, size);
    return;
  }
  _mm_mfence();  // streaming loads are weakly ordered
  stream_copy(target, source, size);
}

}  // namespace reprise::layer
