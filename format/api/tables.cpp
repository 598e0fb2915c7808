#include "format/api/tables.h"

#include <algorithm>
#include <cstring>

#include "format/table_data.h"

namespace reprise::format {

constinit const std::span<const RecordType> kRecordTypes = data::kRecords;
constinit const std::span<const Struct* const> kChainedStructs = data::kChained;
constinit const size_t kStructCount = data::kStructCount;
constinit const size_t kEnumCount = data::kEnumCount;
constinit const Struct& kSequenceStruct = data::kStructSequence;
constinit const Struct& kIndexStruct = data::kStructIndex;
constinit const Enum& kFormatEnum = data::kEnumVkFormat;
constinit const Enum& kResultEnum = data::kEnumVkResult;
constinit const Enum& kObjectTypeEnum = data::kEnumVkObjectType;
constinit const Enum& kStructureTypeEnum = data::kEnumVkStructureType;

const EnumValue* Enum::find(int64_t value) const {
  // The top bit of a 64-bit mask sorts last.
  if (!values.empty() && values.back().value == value) return &values.back();

  const auto precedes = [](const EnumValue& entry, int64_t wanted) {
    return entry.value < wanted && entry.value != INT64_MIN;
  };
  const auto found = std::lower_bound(values.begin(), values.end(), value, precedes);
  return found != values.end() && found->value == value ? &*found : nullptr;
}

VkObjectType Member::object_type_in(const void* owner) const {
  if (kind == Kind::kHandle) return object_type;

  int32_t type = 0;
  std::memcpy(&type, static_cast<const std::byte*>(owner) + sibling_offset, sizeof(type));

  // VK_EXT_debug_marker has its own enumeration. It differs only in these values, which VkObjectType leaves unused.
  switch (type) {
    case VK_DEBUG_REPORT_OBJECT_TYPE_SURFACE_KHR_EXT: return VK_OBJECT_TYPE_SURFACE_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT: return VK_OBJECT_TYPE_SWAPCHAIN_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT_EXT: return VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DISPLAY_KHR_EXT: return VK_OBJECT_TYPE_DISPLAY_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DISPLAY_MODE_KHR_EXT: return VK_OBJECT_TYPE_DISPLAY_MODE_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_VALIDATION_CACHE_EXT_EXT: return VK_OBJECT_TYPE_VALIDATION_CACHE_EXT;
    default: return static_cast<VkObjectType>(type);
  }
}

const Member* Struct::find(std::string_view member) const {
  const auto found = std::find_if(members.begin(), members.end(), [&](const Member& m) { return m.name == member; });
  return found == members.end() ? nullptr : &*found;
}

const RecordType* find_record_type(uint64_t wire_id) {
  return wire_id < kRecordTypes.size() && kRecordTypes[wire_id].structure ? &kRecordTypes[wire_id] : nullptr;
}

const Struct* find_chained(VkStructureType type) {
  const auto precedes = [](const Struct* entry, VkStructureType wanted) { return entry->structure_type < wanted; };
  const auto found = std::lower_bound(kChainedStructs.begin(), kChainedStructs.end(), type, precedes);
  return found != kChainedStructs.end() && (*found)->structure_type == type ? *found : nullptr;
}

std::string name_of(const Enum& enumeration, int64_t value) {
  const EnumValue* found = enumeration.find(value);
  return found ? found->name : std::to_string(value);
}

}  // namespace reprise::format
