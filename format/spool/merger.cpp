#include "format/spool/merger.h"

#include <algorithm>

#include "format/codec/encoder.h"

namespace reprise::format {
namespace {

constexpr std::chrono::milliseconds kPatience(200);
constexpr size_t kReleaseStep = kLaneSize / 16;

size_t stride_of(const EntryHeader& header) {
  return round_up(sizeof(EntryHeader) + header.size, sizeof(EntryHeader));
}

[[noreturn]] void corrupt() {
  throw Error("the program wrote over the recorder's buffers; look for a wild write in it");
}

inline const RecordType& type_of(const EntryHeader& header) {
  if (header.record >= kRecordTypes.size() || !kRecordTypes[header.record].structure) corrupt();
  return kRecordTypes[header.record];
}

}  // namespace

uint64_t Merger::drain() {
  const uint64_t start = passed_on_;
  while (passed_on_ - start < kLaneSize / 2 && (!held_ || settle_held())) {
    const uint64_t before = passed_on_;
    const Sweep found = sweep();
    if (found.is_cut_short) continue;
    if (!found.earliest || found.place > next_place_) {
      if (passed_on_ - before < kReleaseStep / 2) break;
    } else if (found.place < horizon_) {
      take_placed(*found.earliest);
    } else {
      // Whatever happened before that call is in the lanes by now, though it may not have been when the sweep passed.
      horizon_ = segment_.control().next_place.load();
      if (found.place >= horizon_) corrupt();
    }
  }
  return passed_on_ - start;
}

void Merger::finish() {
  while (true) {
    if (drain() != 0) continue;

    if (!held_) {
      // A place that was taken and never filled belongs to a call that did not return.
      const Sweep found = sweep();
      if (!found.earliest) return;
      next_place_ = std::max(next_place_, found.place);
    } else if (!settle_held()) {
      // A call that never returned is kept only if later calls may depend on it: it may be the one that crashed.
      if (!has_waiting_record()) return;
      pass_on_held();
    }
  }
}

// The first entry that is neither padding nor a fragment, or null.
[[gnu::always_inline]] inline const EntryHeader* Merger::front(LaneReader& reader) {
  while (true) {
    if (reader.tail == reader.head) reader.head = reader.lane->head.load(std::memory_order_acquire);
    if (reader.tail == reader.head) return nullptr;

    const auto* header = reinterpret_cast<const EntryHeader*>(reader.ring + reader.tail % kLaneSize);
    const size_t stride = stride_of(*header);
    if (stride > kLaneSize - reader.tail % kLaneSize || stride > reader.head - reader.tail) corrupt();
    __builtin_prefetch(header + 32);
    if ((header->flags & (EntryHeader::kPadding | EntryHeader::kFragment)) == 0) return header;

    if (header->flags & EntryHeader::kFragment) {
      reader.fragments.append({reinterpret_cast<const std::byte*>(header + 1), header->size});
    }
    reader.tail += stride;
    release(reader);
  }
}

// The first entry that is not a completion. Null also while the held call's completion is in the way.
[[gnu::always_inline]] inline const EntryHeader* Merger::next_record(size_t lane) {
  LaneReader& reader = readers_[lane];
  while (const EntryHeader* header = front(reader)) {
    if ((header->flags & EntryHeader::kCompletion) == 0) return header;
    if (held_ && held_->lane == lane) break;
    report_late(reader);
  }
  return nullptr;
}

// Takes what `front` found. The bytes last until the next `front` or `release` on this lane.
inline Merger::Entry Merger::take(LaneReader& reader) {
  const std::byte* first = reader.ring + reader.tail % kLaneSize;
  Entry entry{load<EntryHeader>(first), {}};
  entry.bytes = {first + sizeof(EntryHeader), entry.header.size};
  reader.tail += stride_of(entry.header);

  if (!reader.fragments.empty()) {
    reader.fragments.append(entry.bytes);
    entry.bytes = reader.fragments.bytes();
    reader.fragments.clear();
  }
  return entry;
}

void Merger::release(LaneReader& reader) {
  reader.lane->tail.store(reader.tail, std::memory_order_release);
}

void Merger::notice_lanes() {
  Control& control = segment_.control();
  while (readers_.size() < std::min<size_t>(control.lanes_used.load(), kLaneCount)) {
    readers_.push_back({.lane = &control.lanes[readers_.size()], .ring = segment_.ring(readers_.size())});
  }
}

bool Merger::has_waiting_record() {
  notice_lanes();
  for (size_t lane = 0; lane < readers_.size(); ++lane) {
    if (next_record(lane)) return true;
  }
  return false;
}

// Passes on unplaced entries whose turn has come, and finds the earliest of what is left.
Merger::Sweep Merger::sweep() {
  notice_lanes();
  Sweep found;
  for (size_t lane = 0; lane < readers_.size(); ++lane) {
    LaneReader& reader = readers_[lane];
    const uint64_t start = reader.tail;
    while (const EntryHeader* header = next_record(lane)) {
      if (header->place > next_place_ || (header->flags & EntryHeader::kUnplaced) == 0) {
        if (header->place >= found.place) break;
        found.earliest = lane;
        found.place = header->place;
        break;
      }
      if (reader.tail - start >= kReleaseStep) {
        found.is_cut_short = true;
        break;
      }
      const Entry entry = take(reader);
      pass_on(entry.header, entry.bytes);
    }
    if (reader.tail != start) release(reader);
  }
  return found;
}

void Merger::take_placed(size_t lane) {
  const Entry entry = take(readers_[lane]);
  ++next_place_;
  if (entry.header.flags & EntryHeader::kProvisional) {
    held_ = {lane, entry.header, {}, std::chrono::steady_clock::now()};
    held_->bytes.append(entry.bytes);
  } else {
    pass_on(entry.header, entry.bytes);
  }
  release(readers_[lane]);
}

// Returns false while the held call is still worth waiting for.
bool Merger::settle_held() {
  LaneReader& reader = readers_[held_->lane];
  const EntryHeader* next = front(reader);
  if (next && (next->flags & EntryHeader::kCompletion)) {
    pass_on(held_->header, take(reader).bytes);
    release(reader);
    held_.reset();
    return true;
  }

  // The call may be blocked on another thread, which must not block on its lane in turn.
  if (!has_waiting_record()) return false;
  const bool is_crowded = std::any_of(readers_.begin(), readers_.end(), [](const LaneReader& other) {
    return other.lane->head.load(std::memory_order_relaxed) - other.tail > kLaneSize / 2;
  });
  if (!is_crowded && std::chrono::steady_clock::now() - held_->since < kPatience) return false;

  pass_on_held();
  return true;
}

void Merger::pass_on_held() {
  pass_on(held_->header, held_->bytes.bytes());
  readers_[held_->lane].late_calls.push_back(calls_);
  held_.reset();
}

inline void Merger::pass_on(const EntryHeader& header, Bytes bytes) {
  const RecordType& type = type_of(header);
  const Struct& stored = *type.structure;
  const bool fits = stored.form == Form::kTable ? bytes.size() >= stored.wire_size && bytes.size() % 8 == 0
                                                : bytes.size() == stored.wire_size;
  if (!fits) corrupt();

  passed_on_ += bytes.size();
  calls_ += type.is_call() ? 1 : 0;
  sink_.add(type, bytes, header.thread, (header.flags & EntryHeader::kEndsFrame) != 0);
}

void Merger::report_late(LaneReader& reader) {
  if (reader.late_calls.empty()) corrupt();

  const Entry entry = take(reader);
  Arena arena;
  const VkResult result = Decoder(arena, Purpose::kInspect).decode(type_of(entry.header), entry.bytes).result();
  if (result != VK_SUCCESS) {
    const LateResult late{reader.late_calls.back(), result};
    sink_.add(record_type(LateResult::kId), Encoder().encode(late), entry.header.thread, false);
  }
  reader.late_calls.pop_back();
  release(reader);
}

}  // namespace reprise::format
