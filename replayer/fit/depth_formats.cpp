#include "replayer/fit/depth_formats.h"

#include <algorithm>

#include "format/codec/wire_buffer.h"
#include "replayer/fit/named_values.h"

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
  if (is_identity()) return;
  for_each_named_value(record, [&](const format::Enum& enumeration, std::byte* value) {
    if (&enumeration == &format::kFormatEnum) format::store(value, stand_in(format::load<VkFormat>(value)));
  });
}

}  // namespace reprise::replayer
