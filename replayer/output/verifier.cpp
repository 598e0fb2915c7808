#include "replayer/output/verifier.h"

namespace reprise::replayer {

bool Verifier::count(Tally& tally, std::optional<uint64_t> recorded, uint64_t checksum) const {
  ++(!recorded ? tally.unchecked : *recorded == checksum ? tally.matched : tally.differed);
  return recorded && *recorded != checksum && first_difference_.empty();
}

void Verifier::add(const Frame& frame, uint64_t checksum) {
  if (!count(frames_, frame.recorded_checksum, checksum)) return;
  first_difference_ = fmt::format("frame {} differs (presented by call {}): recorded {:016x}, replayed {:016x}",
                                  frame.number, number(frame.call), *frame.recorded_checksum, checksum);
}

void Verifier::add(const Readback& readback, uint64_t checksum) {
  if (!count(readbacks_, readback.recorded_checksum, checksum)) return;
  first_difference_ =
      fmt::format("readback {} differs ({} bytes of {}, after call {} in frame {}): recorded {:016x}, replayed {:016x}",
                  readback.number, readback.bytes.size(), readback.resource, number(readback.call), readback.frame,
                  *readback.recorded_checksum, checksum);
}

}  // namespace reprise::replayer
