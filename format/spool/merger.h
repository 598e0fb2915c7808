#pragma once

#include <optional>
#include <vector>

#include "format/api/tables.h"
#include "format/codec/decoder.h"
#include "format/codec/sink.h"
#include "format/spool/segment.h"

namespace reprise::format {

// The reading end of the spool: puts the lanes' records into one order.
class Merger {
 public:
  Merger(const Segment& segment, Sink& sink) : segment_(segment), sink_(sink) {}

  // Passes on some of what is ready, and returns how many bytes that was.
  uint64_t drain();
  // Passes on the rest, once the program can write no more.
  void finish();

  // Every record with a lower place has been passed on.
  uint64_t passed_place() const { return held_ ? next_place_ - 1 : next_place_; }

 private:
  struct Entry {
    EntryHeader header;
    Bytes bytes;
  };

  struct LaneReader {
    Lane* lane;
    const std::byte* ring;
    uint64_t tail = 0;
    uint64_t head = 0;                 // as last seen
    WireBuffer fragments;              // of the entry at `tail`
    std::vector<uint64_t> late_calls;  // passed on before they returned
  };

  // A provisional call whose turn has come. It is worth a short wait to store its real result and duration.
  struct Held {
    size_t lane;
    EntryHeader header;
    WireBuffer bytes;
    std::chrono::steady_clock::time_point since;
  };

  struct Sweep {
    std::optional<size_t> earliest;  // the lane whose next record has the lowest place
    uint64_t place = UINT64_MAX;
    bool is_cut_short = false;  // some lane has more whose turn has come
  };

  const EntryHeader* front(LaneReader& reader);
  const EntryHeader* next_record(size_t lane);
  Entry take(LaneReader& reader);
  void release(LaneReader& reader);
  void notice_lanes();
  bool has_waiting_record();
  Sweep sweep();
  void take_placed(size_t lane);
  bool settle_held();
  void pass_on_held();
  void pass_on(const EntryHeader& header, Bytes bytes);
  void report_late(LaneReader& reader);

  const Segment& segment_;
  Sink& sink_;
  std::vector<LaneReader> readers_;
  uint64_t next_place_ = 0;
  uint64_t horizon_ = 0;    // every lower place had been taken before the latest sweep began
  uint64_t passed_on_ = 0;  // bytes
  uint64_t calls_ = 0;
  std::optional<Held> held_;
};

}  // namespace reprise::format
