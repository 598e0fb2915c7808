// The spool carries encoded records from a program's threads to whoever writes the file. It is shared memory, so what a
// thread has put there outlives the program. Each thread has a ring of its own, a lane, and one counter orders them
// all.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace reprise::format {

inline constexpr size_t kLaneCount = 1024;
inline constexpr size_t kLaneSize = 4 << 20;
inline constexpr size_t kLargestEntry = kLaneSize / 8;

// An entry is this and `size` bytes, padded to a multiple of this. It never wraps around the end of its lane.
struct EntryHeader {
  enum Flag : uint8_t {
    kPadding = 1,
    kFragment = 2,  // the next entry continues it
    kEndsFrame = 4,
    kProvisional = 8,  // a call placed at its entry, with a guess at its outcome; a completion follows when it returns
    kCompletion = 16,  // has no place of its own
    // It comes after every place below `place`, and before whatever its thread does next. Taking no place of its own,
    // it costs no atomic write and no contention.
    kUnplaced = 32,
  };

  uint64_t place : 48;
  uint64_t record : 16;
  uint32_t thread;
  uint32_t size : 24;
  uint32_t flags : 8;
};
static_assert(sizeof(EntryHeader) == 16);

struct Lane {
  // Written by the lane's thread.
  alignas(64) std::atomic<uint64_t> head;  // bytes ever written
  std::atomic<uint32_t> thread;            // 0 when the lane is free
  std::atomic<uint32_t> current_call;      // the RecordId of the call that the thread is in; 0 outside one

  alignas(64) std::atomic<uint64_t> tail;  // bytes ever read
};

struct Control {
  // Tells a layer and a recorder of different builds apart.
  static constexpr uint32_t kSignature = 0x52505303;

  uint32_t signature;
  std::atomic<uint32_t> lanes_used;  // lanes from here on have never been claimed
  std::atomic<uint32_t> threads;
  std::atomic<bool> is_orderly;    // the program is exiting in the normal way
  std::atomic<bool> is_cut_short;  // the layer stopped recording while the program went on
  std::atomic<bool> is_abandoned;  // nobody is reading any more

  // Of a recording that captures only some frames.
  std::atomic<bool> is_partial;
  std::atomic<bool> awaits_trigger;
  std::atomic<uint64_t> last_frame_wanted;
  std::atomic<bool> is_capturing;
  std::atomic<uint32_t> triggers;  // each starts or stops a capture, and the layer takes one at each frame's end

  // A writer that wants all places below some number on the disk raises the first, and waits for the second.
  std::atomic<uint64_t> flush_wanted;
  std::atomic<uint64_t> flushed;

  alignas(64) std::atomic<uint64_t> next_place;
  alignas(64) std::atomic<uint32_t> doorbell;
  Lane lanes[kLaneCount];
};

// The shared memory. It is System V memory, which no file size limit or closed descriptor affects, and whose count of
// users tells each side that the other has gone, whether by exit, signal or exec.
class Segment {
 public:
  Segment();
  // Attaches to one that another process made.
  explicit Segment(int id);
  Segment(const Segment&) = delete;
  ~Segment();

  int id() const { return id_; }
  Control& control() const { return *reinterpret_cast<Control*>(base_); }
  std::byte* ring(size_t lane) const { return base_ + (1 + lane) * kLaneSize; }

  // Whether two processes hold it.
  bool is_shared() const;

  void ring_doorbell() const;
  // Returns early if the doorbell has been rung since `control().doorbell` was `seen`.
  void wait_for_doorbell(uint32_t seen, std::chrono::microseconds timeout) const;

 private:
  void attach();

  int id_;
  std::byte* base_ = nullptr;
};

}  // namespace reprise::format
