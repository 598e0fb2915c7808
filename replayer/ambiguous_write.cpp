#include "replayer/ambiguous_write.h"

#include <algorithm>

namespace reprise::replayer {

// A byte that the replay's device has changed was the device's in the recording too. Where the two differ, the
// recording may have caught the work half done, and the rest of that word has its old value again only by chance.
uint64_t merge_ambiguous(std::span<std::byte> target, const std::byte* recorded, const std::byte* before) {
  constexpr size_t kWord = 4;
  uint64_t changed = 0;
  for (size_t first = 0, end = 0; first < target.size(); first = end) {
    end = std::min(first + kWord - reinterpret_cast<uintptr_t>(&target[first]) % kWord, target.size());

    bool has_other_result = false;
    for (size_t i = first; i < end; ++i) has_other_result |= target[i] != before[i] && target[i] != recorded[i];
    if (has_other_result) continue;

    for (size_t i = first; i < end; ++i) {
      if (target[i] != before[i]) continue;
      target[i] = recorded[i];
      ++changed;
    }
  }
  return changed;
}

}  // namespace reprise::replayer
