#include "capture_layer/memory/shadow.h"

#include <atomic>
#include <system_error>

#include "format/thread.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// A thread takes about as long to start as a tenth of this takes to compare.
constexpr uint64_t kShareOfThread = 4 << 20;
// More would not get more out of the memory bus.
constexpr uint64_t kMostThreads = 8;

alignas(kLineSize) constexpr std::byte kZeroBlock[kBlockSize]{};

// Calls `work(index)` once for each index below `count`.
void share_among_threads(size_t count, size_t thread_count, const std::function<void(size_t)>& work) {
  std::atomic<size_t> next = 0;
  const auto run = [&] {
    for (size_t index = next++; index < count; index = next++) work(index);
  };

  std::vector<std::thread> helpers;
  try {
    while (helpers.size() + 1 < thread_count) helpers.push_back(start_thread("reprise-compare", run));
  } catch (const std::system_error&) {
    // The threads that did start do it all.
  }
  run();
  for (std::thread& helper : helpers) helper.join();
}

}  // namespace

void ByteSource::read(std::byte* target, Range range) const {
  if (is_cached) {
    std::memcpy(target, at(range.begin), range.size());
  } else {
    copy_from_uncached(target, at(range.begin), range.size());
  }
}

Shadow::Shadow(PagePool& pool, uint64_t size)
    : pages_(pool, size), size_(size), is_written_(size / kBlockSize + 1), prefaulter_({pages_.bytes(), size}) {}

const std::byte* Shadow::read_if_changed(const ByteSource& source, Range block, std::byte* fetched) const {
  if (!source.is_cached) source.read(fetched, block);
  const std::byte* real = source.is_cached ? source.at(block.begin) : fetched;
  const std::byte* known = is_written_[block.begin / kBlockSize] ? pages_.bytes() + block.begin : kZeroBlock;
  return std::memcmp(real, known, block.size()) == 0 ? nullptr : real;
}

RangeSet Shadow::update(const ByteSource& source, const RangeSet& ranges, const OnChange& on_change,
                        bool wants_old_bytes) {
  alignas(kLineSize) std::byte fetched[kBlockSize];
  alignas(kLineSize) std::byte before[kBlockSize];
  BlockChange change;

  RangeSet changed;
  for (const Range range : ranges) {
    for_each_block(range, [&](Range block) {
      const std::byte* real = read_if_changed(source, block, fetched);
      if (!real) return;

      std::byte* known = pages_.bytes() + block.begin;
      if (wants_old_bytes) std::memcpy(before, known, block.size());
      is_written_[block.begin / kBlockSize] = true;
      change.block = block;
      take_block(known, real, change);

      on_change(change, wants_old_bytes ? before : nullptr);
      changed.add(block);
      prefaulter_.note_written(block);
    });
  }
  return changed;
}

void Shadow::refresh(const ByteSource& source, const RangeSet& ranges) {
  update(source, ranges, [](const BlockChange&, const std::byte*) {});
}

bool Shadow::differs(const ByteSource& source, const RangeSet& ranges) const {
  alignas(kLineSize) std::byte fetched[kBlockSize];
  bool is_different = false;
  for (const Range range : ranges)
    for_each_block(range, [&](Range block) { is_different = is_different || read_if_changed(source, block, fetched); });
  return is_different;
}

RangeSet Shadow::narrow(const ByteSource& source, const RangeSet& ranges) const {
  static const uint64_t cores = std::thread::hardware_concurrency();
  const uint64_t thread_count = std::min({ranges.byte_count() / kShareOfThread, cores, kMostThreads});
  if (thread_count < 2) return ranges;

  struct Piece {
    Range range;
    std::vector<Range> changed;
  };
  std::vector<Piece> pieces;
  for (Range rest : ranges) {
    for (; !rest.empty(); rest.begin = pieces.back().range.end)
      pieces.push_back({rest & Range{0, format::round_up(rest.begin + 1, kHugePageSize)}});
  }

  share_among_threads(pieces.size(), thread_count, [&](size_t index) {
    alignas(kLineSize) std::byte fetched[kBlockSize];
    for_each_block(pieces[index].range, [&](Range block) {
      if (read_if_changed(source, block, fetched)) pieces[index].changed.push_back(block);
    });
  });

  RangeSet changed;
  for (const Piece& piece : pieces) {
    for (const Range block : piece.changed) changed.add(block);
  }
  return changed;
}

RangeSet Shadow::written() const {
  RangeSet blocks;
  for_each_block({0, size_}, [&](Range block) {
    if (is_written_[block.begin / kBlockSize]) blocks.add(block);
  });
  return blocks;
}

}  // namespace reprise::layer
