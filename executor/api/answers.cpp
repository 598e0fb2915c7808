#include "executor/api/answers.h"

#include <algorithm>
#include <cstring>

#include "executor/api/extensions.h"

namespace reprise::executor {
namespace {

// Empty for a structure that is not ours to look at.
std::span<const format::Member> members_of(const VkBaseInStructure& link) {
  const format::Struct* type = format::find_chained(link.sType);
  if (!type || !std::string_view(type->name).starts_with("VkPhysicalDevice") || !is_provided(type->providers))
    return {};
  return type->members;
}

size_t bytes_of(const format::Member& member) {
  return size_t{member.size} * (member.shape == format::Shape::kValue ? 1 : member.count);
}

}  // namespace

const std::byte* Answers::find(const format::Member& member) const {
  static constexpr VkBool32 kTrue = VK_TRUE;
  if (!member.is_in_place()) return nullptr;
  if (member.kind == format::Kind::kBool && std::ranges::count(truths_, member.name) != 0)
    return reinterpret_cast<const std::byte*>(&kTrue);

  for (const void* structure : structures_) {
    const format::Member* same =
        format::find_chained(static_cast<const VkBaseInStructure*>(structure)->sType)->find(member.name);
    if (same && bytes_of(*same) == bytes_of(member)) return static_cast<const std::byte*>(structure) + same->offset;
  }
  return nullptr;
}

void Answers::fill(void* chain) const {
  for (auto* link = static_cast<VkBaseOutStructure*>(chain); link; link = link->pNext) {
    for (const format::Member& member : members_of(*reinterpret_cast<VkBaseInStructure*>(link))) {
      std::byte* place = reinterpret_cast<std::byte*>(link) + member.offset;
      if (const std::byte* answer = find(member)) {
        std::memcpy(place, answer, bytes_of(member));
      } else if (member.is_in_place()) {
        std::memset(place, 0, bytes_of(member));
      }
    }
  }
}

bool Answers::has_all(const void* chain) const {
  const auto is_true = [](const std::byte* place) {
    return place && *reinterpret_cast<const VkBool32*>(place) != VK_FALSE;
  };
  for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link; link = link->pNext) {
    for (const format::Member& member : members_of(*link)) {
      const bool is_wanted =
          member.kind == format::Kind::kBool && is_true(reinterpret_cast<const std::byte*>(link) + member.offset);
      if (is_wanted && !is_true(find(member))) return false;
    }
  }
  return true;
}

}  // namespace reprise::executor
