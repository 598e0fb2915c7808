#include "executor/shader/runtime.h"

#include <algorithm>

#include "executor/failure.h"
#include "executor/texture/texel_layout.h"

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

void log_bytes(Runtime* runtime, uint64_t site, uint64_t which, uint32_t size, uint32_t bytes, uint32_t mask) noexcept {
  if (mask == 0) return;
  AccessLog::Entry& entry = runtime->log.entry(site, which);

  // Neighbouring lanes mostly touch neighbouring bytes.
  uint64_t begin = 0;
  uint64_t end = 0;
  for (; mask != 0; mask &= mask - 1) {
    const uint64_t offset = runtime->noted_offsets[std::countr_zero(mask)];
    if (offset + bytes > size) {
      const uint64_t outside = std::max<uint64_t>(offset, size);
      entry.outside_at = entry.is_out_of_bounds ? std::min(entry.outside_at, outside) : outside;
      entry.is_out_of_bounds = true;
    } else if (offset < begin || offset > end) {
      entry.mark(begin, end - begin);
      begin = offset;
      end = offset + bytes;
    } else {
      end = std::max(end, offset + bytes);
    }
  }
  entry.mark(begin, end - begin);
}

void log_texels(TexelArguments* arguments, uint32_t mask) noexcept {
  auto& entry = *static_cast<AccessLog::Entry*>(arguments->log_entry);
  const Texture& texture = *entry.texture;
  const bool is_in_words = std::has_single_bit(entry.texel_bytes);
  if (is_in_words) entry.mark_texels(arguments->touched.integer, mask);

  for (; mask != 0 && !(is_in_words && entry.has_strayed); mask &= mask - 1) {
    const int lane = std::countr_zero(mask);
    const uint32_t offset = arguments->touched.integer[lane];
    if (!is_in_words) entry.mark(offset, entry.texel_bytes);

    const int64_t own = int64_t{arguments->pixel[1].integer[lane]} * texture.row_pitches[0] +
                        int64_t{arguments->pixel[0].integer[lane]} * entry.texel_bytes;
    entry.has_strayed |= texture.sample_pitch == 0 || offset % texture.sample_pitch != own;
  }
}

void log_texture(Runtime* runtime, uint64_t site, uint64_t element, const Texture* texture,
                 TexelArguments* arguments) noexcept {
  const auto key = std::bit_cast<TexelKey>(texture->key);
  const TexelLayout* layout = key.is_watched ? TexelLayout::of(static_cast<VkFormat>(key.format)) : nullptr;
  AccessLog::Entry& entry = runtime->log.entry(site, element);
  entry.texture = texture;
  entry.texel_bytes = layout ? layout->bytes : 0;
  arguments->note = log_texels;
  arguments->log_entry = &entry;
}

}  // namespace

Runtime::Runtime(Routines& routines, std::atomic<bool>& is_lost)
    : learn_routine(learn),
      find_address(find),
      allocate_frame(allocate),
      is_lost(&is_lost),
      note_bytes(log_bytes),
      note_texture(log_texture),
      routines(&routines) {}

std::byte* Runtime::shared_memory(size_t bytes) {
  shared.resize(std::max(shared.size(), bytes / sizeof(Line) + 1));
  return shared[0].bytes;
}

}  // namespace reprise::executor
