#include "executor/shader/runtime.h"

#include <algorithm>

#include "executor/failure.h"

namespace reprise::executor {
namespace {

void read_zeros(const Texture*, const SamplerState*, TexelArguments* arguments, uint32_t) {
  std::fill_n(arguments->texel, 4, TexelArguments::Lanes{});
}

// No exception can pass through generated code.
void learn(Runtime* runtime, uint64_t key, Runtime::KnownRoutine* entry) noexcept {
  try {
    *entry = {key, find_texel_routine(*runtime->routines, key)};
  } catch (...) {
    result_of_exception(VK_ERROR_DEVICE_LOST);
    *runtime->is_lost = true;
    *entry = {key, read_zeros};
  }
}

const AddressRange* find(Runtime* runtime, uint64_t address) noexcept {
  static constexpr AddressRange kNowhere;
  if (!runtime->addresses) return &kNowhere;

  const auto& [ranges, reach] = *runtime->addresses;
  const auto starts_later = [](uint64_t wanted, const AddressRange& range) { return wanted < range.first; };
  const size_t after = std::upper_bound(ranges.begin(), ranges.end(), address, starts_later) - ranges.begin();
  if (after == 0 || reach[after - 1] <= address) return &kNowhere;

  // The one that reaches furthest.
  return &ranges[std::lower_bound(reach.begin(), reach.end(), reach[after - 1]) - reach.begin()];
}

std::byte* allocate(Runtime* runtime, uint32_t subgroup, uint32_t subgroups, uint32_t bytes) noexcept {
  const size_t lines = divide_up(bytes, sizeof(Runtime::Line));
  if (runtime->frames.size() < lines * subgroups) runtime->frames.resize(lines * subgroups);
  return runtime->frames[lines * subgroup].bytes;
}

}  // namespace

Runtime::Runtime(Routines& routines, std::atomic<bool>& is_lost)
    : learn_routine(learn), find_address(find), allocate_frame(allocate), is_lost(&is_lost), routines(&routines) {}

std::byte* Runtime::shared_memory(size_t bytes) {
  shared.resize(std::max(shared.size(), bytes / sizeof(Line) + 1));
  return shared[0].bytes;
}

}  // namespace reprise::executor
