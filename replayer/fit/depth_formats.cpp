#include "replayer/fit/depth_formats.h"

#include <algorithm>

#include "format/codec/wire_buffer.h"

namespace reprise::replayer {
namespace {

// The most precise first.
constexpr VkFormat kDepth[] = {VK_FORMAT_D32_SFLOAT, VK_FORMAT_X8_D24_UNORM_PACK32};
constexpr VkFormat kDepthAndStencil[] = {VK_FORMAT_D32_SFLOAT_S8_UINT, VK_FORMAT_D24_UNORM_S8_UINT,
                                         VK_FORMAT_D16_UNORM_S8_UINT};

}  // namespace

bool DepthFormats::fit(VkFormat recorded, const std::function<bool(VkFormat)>& is_offered) {
  for (const std::span<const VkFormat> kin :
       {std::span<const VkFormat>(kDepth), std::span<const VkFormat>(kDepthAndStencil)}) {
    if (std::ranges::count(kin, recorded) == 0 || is_offered(recorded)) continue;
    if (const auto other = std::ranges::find_if(kin, is_offered); other != kin.end()) stand_ins_[recorded] = *other;
  }
  return stand_ins_.contains(recorded);
}

VkFormat DepthFormats::stand_in(VkFormat recorded) const {
  const auto found = stand_ins_.find(recorded);
  return found == stand_ins_.end() ? recorded : found->second;
}

void DepthFormats::translate(const format::Record& record) const {
  if (!is_identity()) translate(*record.type->structure, static_cast<std::byte*>(record.args));
}

void DepthFormats::translate(const format::Struct& type, std::byte* object) const {
  for (const format::Member& member : type.members) {
    std::byte* first = member.is_in_place() ? object + member.offset : format::load<std::byte*>(object + member.offset);
    if (!first || member.has(format::Member::kOutput)) continue;

    // Each link leads to the next by its own member.
    if (member.shape == format::Shape::kChain) {
      if (const format::Struct* link = format::find_chained(format::load<VkStructureType>(first)))
        translate(*link, first);
      continue;
    }
    if (member.kind != format::Kind::kStruct && member.enumeration != &format::kFormatEnum) continue;

    const uint64_t count = member.length ? member.length(object) : std::max<uint64_t>(member.count, 1);
    for (std::byte* element = first; element != first + count * member.size; element += member.size) {
      if (member.kind == format::Kind::kStruct) {
        translate(*member.structure, element);
      } else {
        format::store(element, stand_in(format::load<VkFormat>(element)));
      }
    }
  }
}

}  // namespace reprise::replayer
