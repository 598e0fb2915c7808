#include "replayer/fit/permissions.h"

#include "format/codec/wire_buffer.h"
#include "format/text/escape.h"
#include "replayer/fit/named_values.h"

namespace reprise::replayer {
namespace {

struct PermittingFlags {
  std::string_view prefix;
  std::string_view enumeration;
};

constexpr PermittingFlags kPermitting[] = {
    {"VK_BUFFER_USAGE_", "VkBufferUsageFlagBits"},
    {"VK_IMAGE_USAGE_", "VkImageUsageFlagBits"},
    {"VK_IMAGE_CREATE_SAMPLE_LOCATIONS_", "VkImageCreateFlagBits"},
    {"VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_", "VkImageCreateFlagBits"},
    {"VK_IMAGE_CREATE_2D_VIEW_", "VkImageCreateFlagBits"},
};

}  // namespace

bool Permissions::waive(const format::Requirement& requirement) {
  const std::string_view name = format::or_empty(requirement.name);
  for (const auto& [prefix, enumeration] : kPermitting) {
    if (!name.starts_with(prefix)) continue;
    unknown_bits_[enumeration] |= requirement.number;
    return true;
  }
  // These only order something.
  return name.starts_with("VK_ACCESS_") || name.starts_with("VK_PIPELINE_STAGE_");
}

void Permissions::translate(const format::Record& record) const {
  if (unknown_bits_.empty() || record.type->has(format::RecordType::kRecording)) return;

  for_each_named_value(record, [&](const format::Enum& enumeration, std::byte* value) {
    const auto unknown = unknown_bits_.find(enumeration.name);
    if (unknown == unknown_bits_.end()) return;

    // A resource must have some usage.
    const VkFlags known = format::load<VkFlags>(value) & ~unknown->second;
    if (known != 0 || unknown->first == "VkImageCreateFlagBits") format::store(value, known);
  });
}

}  // namespace reprise::replayer
