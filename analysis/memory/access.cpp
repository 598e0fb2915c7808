#include "analysis/memory/access.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace reprise::analysis {

Box Box::of(VkOffset3D offset, VkExtent3D extent) {
  const auto end = [](int64_t first, int64_t count) {
    return static_cast<int32_t>(std::min<int64_t>(first + count, INT32_MAX));
  };
  return {{offset.x, offset.y, offset.z},
          {end(offset.x, extent.width), end(offset.y, extent.height), end(offset.z, extent.depth)}};
}

bool Box::overlaps(const Box& other) const {
  for (size_t axis = 0; axis < begin.size(); ++axis) {
    if (std::max(begin[axis], other.begin[axis]) >= std::min(end[axis], other.end[axis])) return false;
  }
  return true;
}

bool Box::contains(const Box& other) const {
  for (size_t axis = 0; axis < begin.size(); ++axis) {
    if (other.begin[axis] < begin[axis] || other.end[axis] > end[axis]) return false;
  }
  return true;
}

bool Region::operator==(const Region& other) const {
  return resource == other.resource && bytes == other.bytes &&
         std::memcmp(&subresources, &other.subresources, sizeof(subresources)) == 0;
}

UseMask Access::uses_to_make_visible() const {
  if (role != Role::kLoad || is_write(use)) return mask_of(use);
  return uses_in(mask_of(stage_of(use)));
}

std::string Access::words() const {
  if (is_transition()) return "layout transition";
  if (use == presentation_use()) return "read";

  // "SHADER_SAMPLED_READ" becomes "sampled read".
  std::string text = shortened(access_names(access_of(use)));
  for (char& letter : text) letter = letter == '_' ? ' ' : static_cast<char>(std::tolower(letter));
  for (const std::string_view needless : {"shader ", " ext"}) {
    if (const size_t at = text.find(needless); at != std::string::npos) text.erase(at, needless.size());
  }

  switch (role) {
    case Role::kDescriptor:
    case Role::kInputAttachment:
      return fmt::format("{} (set {}, binding {})", is_atomic ? "atomic" : text, set, binding);
    case Role::kAddress: return text + " (through a device address)";
    case Role::kLoad: return text + " (load operation)";
    case Role::kResolve: return text + " (resolve)";
    case Role::kStore: return text + " (store operation)";
    default: return text;
  }
}

}  // namespace reprise::analysis
