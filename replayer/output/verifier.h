#pragma once

#include "replayer/replay.h"

namespace reprise::replayer {

// Compares frames and readbacks with their recorded checksums.
class Verifier {
 public:
  struct Tally {
    uint64_t matched = 0;
    uint64_t differed = 0;
    uint64_t unchecked = 0;  // the capture has no checksum for them
  };

  void add(const Frame& frame, uint64_t checksum);
  void add(const Readback& readback, uint64_t checksum);

  const Tally& frames() const { return frames_; }
  const Tally& readbacks() const { return readbacks_; }
  // One line that names it, or empty.
  const std::string& first_difference() const { return first_difference_; }

 private:
  // Returns whether this is the first difference.
  bool count(Tally& tally, std::optional<uint64_t> recorded, uint64_t checksum) const;

  Tally frames_;
  Tally readbacks_;
  std::string first_difference_;
};

}  // namespace reprise::replayer
