#include "format/spool/lane_writer.h"

#include <algorithm>
#include <thread>

#include "format/error.h"

namespace reprise::format {

LaneWriter::LaneWriter(const Segment& segment, Reader reader)
    : segment_(segment), reader_(reader), thread_(segment.control().threads.fetch_add(1) + 1) {
  Control& control = segment.control();
  for (uint32_t index = 0; index < kLaneCount; ++index) {
    uint32_t free = 0;
    if (!control.lanes[index].thread.compare_exchange_strong(free, thread_)) continue;

    uint32_t used = control.lanes_used.load();
    while (used <= index && !control.lanes_used.compare_exchange_weak(used, index + 1)) {
    }
    lane_ = &control.lanes[index];
    ring_ = segment.ring(index);
    head_ = lane_->head.load();
    return;
  }
  throw Error("more than {} live threads have called Vulkan", kLaneCount);
}

// Returns the last piece, which is left to publish.
Bytes LaneWriter::publish_fragments(Bytes encoded) {
  for (; encoded.size() > kLargestEntry; encoded = encoded.subspan(kLargestEntry)) {
    write({}, encoded.first(kLargestEntry), EntryHeader::kFragment);
  }
  return encoded;
}

void LaneWriter::make_room(size_t size) {
  if (head_ - lane_->tail.load(std::memory_order_relaxed) >= kLaneSize / 8) segment_.ring_doorbell();

  size_t before_end = kLaneSize - head_ % kLaneSize;
  if (size > before_end) {
    wait_for_room(before_end);
    const auto padding = static_cast<uint32_t>(before_end - sizeof(EntryHeader));
    store(ring_ + head_ % kLaneSize, EntryHeader{.size = padding, .flags = EntryHeader::kPadding});
    head_ += before_end;
    lane_->head.store(head_, std::memory_order_release);
    before_end = kLaneSize;
  }

  room_ = std::min(std::max(size, kLaneSize / 16), before_end);
  wait_for_room(room_);
}

void LaneWriter::wait_for_room(size_t size) {
  while (true) {
    if (segment_.control().is_abandoned.load()) throw SpoolAbandoned();
    if (head_ + size - lane_->tail.load(std::memory_order_acquire) <= kLaneSize) return;
    if (reader_ == Reader::kAnotherProcess && !segment_.is_shared()) throw Error("'reprise record' has gone");

    segment_.ring_doorbell();
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

}  // namespace reprise::format
