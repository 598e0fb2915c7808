#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace reprise::replayer {

// Applies one run of an ambiguous write, which the recording saw change from `before` to `recorded`, but leaves what
// the replay's device has written. Returns how many bytes it set.
uint64_t merge_ambiguous(std::span<std::byte> target, const std::byte* recorded, const std::byte* before);

}  // namespace reprise::replayer
