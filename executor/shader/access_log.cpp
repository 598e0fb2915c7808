#include "executor/shader/access_log.h"

#include <algorithm>

namespace reprise::executor {
namespace {

// More would cost the analysis more than they tell it.
constexpr size_t kMostByteRuns = 4096;
constexpr size_t kMostBoxes = 64;

// Calls `visit` with each run of marked bytes, until it returns false.
template <class Visit>
void for_each_marked_run(const AccessLog::Entry& entry, Visit visit) {
  const uint64_t limit = 64 * entry.end_word;
  const auto find = [&](uint64_t from, bool is_marked) {
    for (; from < limit; from = from / 64 * 64 + 64) {
      const uint64_t rest = (is_marked ? entry.marks[from / 64] : ~entry.marks[from / 64]) >> from % 64;
      if (rest != 0) return from + std::countr_zero(rest);
    }
    return limit;
  };
  if (limit == 0) return;

  for (uint64_t begin = find(64 * entry.first_word, true); begin < limit;) {
    const uint64_t end = find(begin, false);
    if (!visit(begin, end)) return;
    begin = find(end, true);
  }
}

void list_bytes(const AccessLog::Entry& entry, LoggedAccess& logged) {
  for_each_marked_run(entry, [&](uint64_t begin, uint64_t end) {
    if (logged.bytes.size() < kMostByteRuns) {
      logged.bytes.push_back({begin, end});
      return true;
    }
    logged.rest = {begin, 64 * entry.end_word - std::countl_zero(entry.marks[entry.end_word - 1])};
    return false;
  });
}

// Runs of a row become boxes, each of which grows for as long as the next row has the same run.
void list_texels(const AccessLog::Entry& entry, LoggedAccess& logged) {
  const Texture& texture = *entry.texture;
  const auto add_row = [&](LoggedAccess::Texels row) {
    for (LoggedAccess::Texels& box : logged.texels) {
      VkRect2D& area = box.area;
      if (box.level != row.level || box.slice != row.slice || area.offset.x != row.area.offset.x ||
          area.extent.width != row.area.extent.width)
        continue;

      // Another sample goes over the same rows again.
      const uint32_t within = row.area.offset.y - area.offset.y;
      if (within > area.extent.height) continue;
      area.extent.height = std::max(area.extent.height, within + 1);
      return;
    }
    logged.has_more_texels = logged.texels.size() == kMostBoxes;
    if (!logged.has_more_texels) logged.texels.push_back(row);
  };

  for_each_marked_run(entry, [&](uint64_t begin, uint64_t end) {
    while (begin < end && !logged.has_more_texels) {
      const uint32_t level =
          std::upper_bound(texture.offsets, texture.offsets + texture.levels, begin) - texture.offsets - 1;
      const uint64_t in_level = begin - texture.offsets[level];
      const uint64_t in_slice = in_level % texture.slice_pitches[level];
      const uint64_t in_plane = texture.samples > 1 ? in_slice % texture.sample_pitch : in_slice;
      const uint32_t pitch = texture.row_pitches[level];
      const uint64_t count = std::min(end - begin, pitch - in_plane % pitch);

      const VkOffset2D corner{static_cast<int32_t>(in_plane % pitch / entry.texel_bytes),
                              static_cast<int32_t>(in_plane / pitch)};
      add_row({level,
               static_cast<uint32_t>(in_level / texture.slice_pitches[level]),
               {corner, {static_cast<uint32_t>(count / entry.texel_bytes), 1}}});
      begin += count;
    }
    return !logged.has_more_texels;
  });
}

}  // namespace

void AccessLog::Entry::mark(uint64_t offset, uint64_t count) {
  if (count == 0) return;
  const size_t first = offset / 64;
  const size_t last = (offset + count - 1) / 64;
  if (last >= marks.size()) marks.resize(last + 1);
  first_word = std::min(first_word, first);
  end_word = std::max(end_word, last + 1);

  const uint64_t from_first = UINT64_MAX << offset % 64;
  const uint64_t up_to_last = UINT64_MAX >> (63 - (offset + count - 1) % 64);
  if (first == last) {
    marks[first] |= from_first & up_to_last;
    return;
  }
  marks[first] |= from_first;
  std::fill(&marks[first + 1], &marks[last], UINT64_MAX);
  marks[last] |= up_to_last;
}

// A filter comes here for each of its taps. The texel's size must be a power of two, so that it is in one word.
void AccessLog::Entry::mark_texels(const int32_t* offsets, uint32_t mask) {
  const size_t words = texture->size / 64 + 1;
  if (marks.size() < words) marks.resize(words);

  const uint64_t bits = (uint64_t{1} << texel_bytes) - 1;
  uint64_t* const all = marks.data();
  size_t first = first_word;
  size_t end = end_word;
  for (; mask != 0; mask &= mask - 1) {
    const auto offset = static_cast<uint32_t>(offsets[std::countr_zero(mask)]);
    const size_t word = offset / 64;
    if (word >= words) continue;
    all[word] |= bits << offset % 64;
    first = std::min(first, word);
    end = std::max(end, word + 1);
  }
  first_word = first;
  end_word = end;
}

AccessLog::Entry& AccessLog::entry(uint64_t site, uint64_t which) {
  // Most commands have only a few.
  constexpr size_t kFew = 8;
  for (size_t i = 0; i < std::min(used_, kFew); ++i) {
    if (entries_[i].site == site && entries_[i].which == which) return entries_[i];
  }
  if (used_ >= kFew) {
    const auto [known, is_new] = indices_.try_emplace({site, which}, used_);
    if (!is_new) return entries_[known->second];
  }

  if (used_ == entries_.size()) entries_.emplace_back();
  Entry& fresh = entries_[used_++];
  return fresh = {site, which, std::move(fresh.marks)};
}

bool AccessLog::follows_texels() const {
  return std::any_of(entries_.begin(), entries_.begin() + used_,
                     [](const Entry& each) { return each.texel_bytes != 0; });
}

void AccessLog::clear() {
  for (Entry& each : std::span(entries_).first(used_)) {
    if (each.end_word != 0) std::fill(each.marks.begin() + each.first_word, each.marks.begin() + each.end_word, 0);
  }
  used_ = 0;
  if (!indices_.empty()) indices_.clear();
}

void AccessLog::take_from(AccessLog& other) {
  for (const Entry& from : std::span(other.entries_).first(other.used_)) {
    Entry& to = entry(from.site, from.which);
    to.marks.resize(std::max(to.marks.size(), from.end_word));
    for (size_t word = from.first_word; word < from.end_word; ++word) to.marks[word] |= from.marks[word];
    to.first_word = std::min(to.first_word, from.first_word);
    to.end_word = std::max(to.end_word, from.end_word);

    to.texture = from.texture;
    to.texel_bytes = from.texel_bytes;
    to.has_strayed |= from.has_strayed;
    if (from.is_out_of_bounds && (!to.is_out_of_bounds || from.outside_at < to.outside_at))
      to.outside_at = from.outside_at;
    to.is_out_of_bounds |= from.is_out_of_bounds;
  }
  other.clear();
}

std::vector<LoggedAccess> AccessLog::take_accesses() {
  // The threads come upon them in any order.
  const std::span used = std::span(entries_).first(used_);
  std::ranges::sort(used, {}, [](const Entry& each) { return std::pair(each.site, each.which); });

  std::vector<LoggedAccess> accesses;
  accesses.reserve(used_);
  for (const Entry& each : used) {
    const auto site = std::bit_cast<AccessSite>(each.site);
    LoggedAccess& logged = accesses.emplace_back(LoggedAccess{.source = static_cast<LoggedAccess::Source>(site.source),
                                                              .action = static_cast<LoggedAccess::Action>(site.action),
                                                              .stage = static_cast<VkShaderStageFlagBits>(site.stage),
                                                              .set = static_cast<uint32_t>(site.set),
                                                              .binding = static_cast<uint32_t>(site.binding),
                                                              .element = static_cast<uint32_t>(each.which),
                                                              .address = each.which,
                                                              .is_out_of_bounds = each.is_out_of_bounds,
                                                              .outside_at = each.outside_at});
    if (each.texture && each.texel_bytes == 0) {
      logged.has_more_texels = true;
    } else if (each.texture && each.texture->row_pitches[0] != 0) {
      logged.is_at_own_pixels = !each.has_strayed;
      list_texels(each, logged);
    } else {
      list_bytes(each, logged);
    }
  }
  clear();
  return accesses;
}

}  // namespace reprise::executor
