#pragma once

#include <algorithm>
#include <functional>
#include <memory>

#include "format/codec/wire_buffer.h"
#include "format/records.h"
#include "format/spool/segment.h"

namespace reprise::format {

// One thread's end of the spool. It never throws for want of a reader, since the layer must still serve the program:
// it becomes mute instead, and what it is given goes nowhere.
class LaneWriter {
 public:
  enum class Reader { kThisProcess, kAnotherProcess };

  enum class Owner { kProgram, kRecorder };
  // Hears why the writer has become mute. The reason is empty if the reader has given its own.
  using OnFailure = std::function<void(std::string_view reason)>;

  // Claims a lane, and for a thread of the program's a thread number.
  LaneWriter(const Segment& segment, Reader reader, Owner owner = Owner::kProgram, OnFailure on_failure = {});
  LaneWriter(const LaneWriter&) = delete;
  ~LaneWriter() { lane_->thread.store(0, std::memory_order_release); }

  // Where the next record goes, with at least `least` bytes if an entry can be that large. One that is encoded there is
  // published without a copy, and stays readable until the next is written. Blocks like `publish`.
  std::span<std::byte> room(size_t least) {
    const size_t size = round_up(std::min(sizeof(EntryHeader) + least, kLargestEntry), sizeof(EntryHeader));
    if (size > room_) make_room(size);
    return {ring_ + head_ % kLaneSize + sizeof(EntryHeader), std::min(room_, kLargestEntry) - sizeof(EntryHeader)};
  }

  // Gives the record the next place in the capture. Blocks while the lane is full, so a slow disk slows the program.
  void publish(RecordId record, Bytes encoded, uint8_t flags = 0) {
    if (encoded.size() > kLargestEntry) encoded = publish_fragments(encoded);
    write(record, encoded, flags);
  }

  uint32_t thread() const { return thread_; }

  // What `room` has given stays readable.
  void mute();

  void enter(RecordId call) { lane_->current_call.store(static_cast<uint32_t>(call), std::memory_order_relaxed); }
  void leave() { lane_->current_call.store(0, std::memory_order_release); }

 private:
  void write(RecordId record, Bytes bytes, uint8_t flags) {
    const size_t size = round_up(sizeof(EntryHeader) + bytes.size(), sizeof(EntryHeader));
    if (size > room_) make_room(size);

    std::byte* entry = ring_ + head_ % kLaneSize;
    std::byte* body = entry + sizeof(EntryHeader);
    if (bytes.data() != body) std::copy(bytes.begin(), bytes.end(), body);

    // The place is taken last, so that the reader seldom has to wait for it.
    constexpr uint8_t kWithoutPlace = EntryHeader::kFragment | EntryHeader::kCompletion | EntryHeader::kUnplaced;
    const uint64_t place =
        (flags & kWithoutPlace) ? next_place_->load(std::memory_order_relaxed) : next_place_->fetch_add(1);
    store(entry,
          EntryHeader{place, static_cast<uint16_t>(record), thread_, static_cast<uint32_t>(bytes.size()), flags});
    claim_ahead(entry);
    head_ += size;
    room_ -= size;
    lane_->head.store(head_, std::memory_order_release);
  }

  // The reader's core has the ring's lines. Without this, the next locked instruction in the driver waits for them.
  // Every x86-64 processor runs PREFETCHW, at worst as a no-op.
  static void claim_ahead(const std::byte* entry) { asm("prefetchw 1024(%0)\n prefetchw 1088(%0)" : : "r"(entry)); }

  Bytes publish_fragments(Bytes encoded);
  void claim_lane();
  void fail(std::string_view reason);
  void make_room(size_t size);
  bool wait_for_room(size_t size);

  const Segment& segment_;
  Reader reader_;
  OnFailure on_failure_;
  Lane* lane_ = nullptr;
  std::byte* ring_ = nullptr;
  uint32_t thread_;
  uint64_t head_ = 0;
  size_t room_ = 0;  // what can be written before the next look at the reader

  // What a mute writer has in place of the spool's.
  struct PrivateLane {
    Lane lane{};
    alignas(EntryHeader) std::byte ring[kLaneSize];
  };
  std::unique_ptr<PrivateLane> private_lane_;
  std::atomic<uint64_t> private_place_ = 0;
  std::atomic<uint64_t>* next_place_;
};

}  // namespace reprise::format
