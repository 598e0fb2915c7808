#pragma once

#include <chrono>
#include <deque>
#include <list>

#include "format/file/record_stream.h"

namespace reprise::viewer {

using Deadline = std::chrono::steady_clock::time_point;

// Any call of a capture by its number. The history keeps no parameters, so this decodes the call's chunk again.
class CallReader {
 public:
  explicit CallReader(const format::Capture& capture) : capture_(capture) {}

  // Null if the chunk is damaged, or if the deadline comes first: a later attempt then goes on from there.
  const format::Record* find(CallIndex call, Deadline deadline = Deadline::max());
  // Frees all but the last few chunks, and with them the records that `find` has returned.
  void trim();

 private:
  struct Decoded {
    Decoded(const format::Capture& capture, size_t chunk);

    size_t chunk;
    format::RecordStream stream;
    std::deque<format::RecordBatch> batches;
    std::vector<const format::Record*> calls;
    bool is_over = false;
  };

  const format::Capture& capture_;
  std::list<Decoded> recent_;  // the latest first
};

}  // namespace reprise::viewer
