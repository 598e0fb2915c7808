#pragma once

#include "format/file/record_stream.h"

namespace reprise::replayer {

// Whether the program ever made such a call.
bool uses(const format::Capture& capture, format::RecordId command);

// The records that a replay plays, fit to pass to a driver: all of a capture's, or those of a shortcut and then the
// capture's from the shortcut's frame on. A shortcut is a snapshot whose calls keep the numbers that they have there.
class Route {
 public:
  Route(const format::Capture& capture, const format::Capture* shortcut);

  // As RecordStream::read.
  bool read(format::RecordBatch& batch);

 private:
  void restore_numbers(format::RecordBatch& batch);

  std::optional<format::RecordStream> shortcut_;
  format::RecordStream rest_;
  uint64_t first_frame_ = 0;
  CallIndex call_{};
};

}  // namespace reprise::replayer
