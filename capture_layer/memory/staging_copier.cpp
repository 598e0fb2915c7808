#include "capture_layer/memory/staging_copier.h"

#include <atomic>
#include <bit>
#include <numeric>

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// The host reads this much of a device's own memory in about the time that a submit and a wait take.
constexpr uint64_t kLeastWorthDeviceCopy = 128 << 10;

// A block with no more changed bytes than this may be all flags.
constexpr int kMostFlagBytes = 64;

int changed_bytes(const DeviceChange& found) {
  const ByteMask& mask = found.change.mask;
  return std::transform_reduce(mask.begin(), mask.end(), 0, std::plus(), std::popcount<uint64_t>);
}

// The changed bytes of one aligned word of the program's.
struct WordChange {
  void store() const {
    const std::atomic_ref word(*target);
    for (uint64_t old = word; !word.compare_exchange_weak(old, (old & ~mask) | bits);) {
    }
  }

  uint64_t* target;
  uint64_t mask = 0;
  uint64_t bits = 0;
};

// Takes the word that holds one changed byte out of the block's mask.
WordChange take_word(DeviceChange& found, size_t byte) {
  const size_t misalignment = reinterpret_cast<uintptr_t>(found.target + byte) % sizeof(uint64_t);
  WordChange word{reinterpret_cast<uint64_t*>(found.target + byte - misalignment)};
  for (size_t lane = 0; lane < sizeof(uint64_t); ++lane) {
    const size_t index = byte - misalignment + lane;
    const uint64_t bit = uint64_t{1} << index % kLineSize;
    if (index >= kBlockSize || (found.change.mask[index / kLineSize] & bit) == 0) continue;

    found.change.mask[index / kLineSize] ^= bit;
    word.mask |= uint64_t{0xff} << 8 * lane;
    word.bits |= std::to_integer<uint64_t>(found.source[index]) << 8 * lane;
  }
  found.change.is_whole = false;
  return word;
}

// Each returns false if no changed byte is left.
bool take_first_word(DeviceChange& found, std::vector<WordChange>& words) {
  const ByteMask& mask = found.change.mask;
  const auto line = std::ranges::find_if(mask, std::identity());
  if (line == mask.end()) return false;
  words.push_back(take_word(found, (line - mask.begin()) * kLineSize + std::countr_zero(*line)));
  return true;
}

bool take_last_word(DeviceChange& found, std::vector<WordChange>& words) {
  const ByteMask& mask = found.change.mask;
  const auto line = std::find_if(mask.rbegin(), mask.rend(), std::identity());
  if (line == mask.rend()) return false;
  words.push_back(take_word(found, (mask.rend() - line) * kLineSize - 1 - std::countl_zero(*line)));
  return true;
}

}  // namespace

void DriverMapping::read(const RangeSet& ranges,
                         const std::function<void(const ByteSource&, const RangeSet&)>& visit) const {
  const bool is_for_device = transfer_ && ranges.byte_count() >= kLeastWorthDeviceCopy;
  const RangeSet rest = is_for_device ? transfer_->read(allocation_, ranges, visit) : ranges;
  if (rest.empty()) return;

  memory.invalidate(rest);
  visit({memory.bytes(), memory.is_cached()}, rest);
}

RangeSet StagingCopier::upload(const RangeSet& ranges, Grain grain, WriteBuilder* builder) const {
  if (ranges.empty()) return {};

  // A flush writes back whole atoms, so the rest of each must be current.
  const state::HostMemory& memory = driver_.memory;
  memory.invalidate(ranges);

  RangeSet unflushed;
  RangeSet changed = shadow_.update({pages_.bytes()}, ranges, [&](const BlockChange& change, const std::byte*) {
    store_changes(memory.bytes() + change.block.begin, shadow_.bytes(change.block).data(), change, grain);
    if (builder) builder->add(change, nullptr);

    for (size_t line = 0; !memory.is_coherent() && line < change.mask.size(); ++line) {
      if (change.mask[line] != 0)
        unflushed.add(Range::of(change.block.begin + line * kLineSize, kLineSize) & change.block);
    }
  });
  memory.flush(unflushed);
  if (builder) builder->flush();
  return changed;
}

void StagingCopier::replace(const RangeSet& ranges) const {
  const state::HostMemory& memory = driver_.memory;
  shadow_.refresh({pages_.bytes()}, ranges);
  memory.invalidate(ranges);
  for (const Range range : ranges) std::memcpy(memory.bytes() + range.begin, shadow_.bytes(range).data(), range.size());
  memory.flush(ranges);
}

void StagingCopier::find_changes(const ByteSource& source, const RangeSet& ranges,
                                 std::vector<DeviceChange>& changes) const {
  pages_.open(shadow_.update(source, ranges, [&](const BlockChange& change, const std::byte*) {
    changes.push_back({pages_.bytes() + change.block.begin, shadow_.bytes(change.block).data(), change});
  }));
}

void StagingCopier::find_device_changes(const RangeSet& ranges, std::vector<DeviceChange>& changes) const {
  driver_.read(ranges, [&](const ByteSource& source, const RangeSet& part) {
    find_changes(source, shadow_.narrow(source, part), changes);
  });
}

void StagingCopier::download(const RangeSet& ranges, Grain grain) const {
  // So much at a time is still in the processor's cache when it is stored.
  constexpr uint64_t kStep = 256 << 10;

  std::vector<DeviceChange> changes;
  driver_.read(ranges, [&](const ByteSource& source, const RangeSet& part) {
    // Shaders seldom write much of what they can.
    for (Range rest : grain == Grain::kBytes ? shadow_.narrow(source, part) : part) {
      for (; !rest.empty(); rest.begin = format::round_up(rest.begin + 1, kStep)) {
        find_changes(source, rest & Range{0, format::round_up(rest.begin + 1, kStep)}, changes);
        for (const DeviceChange& found : changes) store_changes(found.target, found.source, found.change, grain);
        changes.clear();
      }
    }
  });
}

void deliver_for_polling(std::vector<DeviceChange> changes) {
  std::vector<std::pair<int, DeviceChange*>> by_size;
  by_size.reserve(changes.size());
  for (DeviceChange& found : changes) by_size.emplace_back(changed_bytes(found), &found);
  std::ranges::stable_sort(by_size, std::greater(), [](const auto& entry) { return entry.first; });

  std::vector<WordChange> last;
  for (const auto& [size, found] : by_size) {
    std::vector<WordChange> ends;
    take_last_word(*found, ends);
    take_first_word(*found, ends);
    while (size <= kMostFlagBytes && take_first_word(*found, last)) {
    }
    last.insert(last.end(), ends.rbegin(), ends.rend());
    store_changes(found->target, found->source, found->change, Grain::kBytes);
  }
  for (const WordChange& word : last) word.store();
}

}  // namespace reprise::layer
