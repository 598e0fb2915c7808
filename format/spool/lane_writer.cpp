#include "format/spool/lane_writer.h"

#include <algorithm>
#include <thread>

#include "format/error.h"

namespace reprise::format {

LaneWriter::LaneWriter(const Segment& segment, Reader reader, Owner owner, OnFailure on_failure)
    : segment_(segment),
      reader_(reader),
      on_failure_(std::move(on_failure)),
      thread_(owner == Owner::kProgram ? segment.control().threads.fetch_add(1) + 1 : 0),
      next_place_(&segment.control().next_place) {
  claim_lane();
  if (!lane_) fail(fmt::format("more than {} live threads have called Vulkan", kLaneCount));
}

void LaneWriter::claim_lane() {
  Control& control = segment_.control();
  for (uint32_t index = 0; index < kLaneCount; ++index) {
    uint32_t free = 0;
    if (!control.lanes[index].thread.compare_exchange_strong(free, thread_ != 0 ? thread_ : UINT32_MAX)) continue;

    uint32_t used = control.lanes_used.load();
    while (used <= index && !control.lanes_used.compare_exchange_weak(used, index + 1)) {
    }
    lane_ = &control.lanes[index];
    ring_ = segment_.ring(index);
    head_ = lane_->head.load();
    return;
  }
}

// Its lane stays claimed, since it may end in the middle of a record.
void LaneWriter::mute() {
  if (private_lane_) return;
  if (lane_) leave();

  private_lane_ = std::make_unique_for_overwrite<PrivateLane>();
  lane_ = &private_lane_->lane;
  ring_ = private_lane_->ring;
  next_place_ = &private_place_;
  head_ = room_ = 0;
}

void LaneWriter::fail(std::string_view reason) {
  mute();
  if (on_failure_) on_failure_(reason);
}

// Returns the last piece, which is left to publish.
Bytes LaneWriter::publish_fragments(Bytes encoded) {
  for (; encoded.size() > kLargestEntry; encoded = encoded.subspan(kLargestEntry)) {
    write({}, encoded.first(kLargestEntry), EntryHeader::kFragment);
  }
  return encoded;
}

void LaneWriter::make_room(size_t size) {
  if (!private_lane_ && head_ - lane_->tail.load(std::memory_order_relaxed) >= kLaneSize / 8) segment_.ring_doorbell();

  size_t before_end = kLaneSize - head_ % kLaneSize;
  if (size > before_end && wait_for_room(before_end)) {
    const auto padding = static_cast<uint32_t>(before_end - sizeof(EntryHeader));
    store(ring_ + head_ % kLaneSize, EntryHeader{.size = padding, .flags = EntryHeader::kPadding});
    head_ += before_end;
    lane_->head.store(head_, std::memory_order_release);
    before_end = kLaneSize;
  }

  room_ = std::min(std::max(size, kLaneSize / 16), before_end);
  if (wait_for_room(room_)) return;

  head_ = 0;
  room_ = std::max(size, kLaneSize / 16);
}

// Returns false if the writer is mute.
bool LaneWriter::wait_for_room(size_t size) {
  while (!private_lane_) {
    if (segment_.control().is_abandoned.load()) {
      fail({});
    } else if (head_ + size - lane_->tail.load(std::memory_order_acquire) <= kLaneSize) {
      return true;
    } else if (reader_ == Reader::kAnotherProcess && !segment_.is_shared()) {
      fail("'reprise record' has gone");
    } else {
      segment_.ring_doorbell();
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }
  return false;
}

}  // namespace reprise::format
