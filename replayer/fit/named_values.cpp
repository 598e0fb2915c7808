#include "replayer/fit/named_values.h"

#include <algorithm>

#include "format/codec/wire_buffer.h"

namespace reprise::replayer {
namespace {

void visit_values(const format::Struct& type, std::byte* object, const VisitValue& visit) {
  for (const format::Member& member : type.members) {
    std::byte* first = member.is_in_place() ? object + member.offset : format::load<std::byte*>(object + member.offset);
    if (!first || member.has(format::Member::kOutput)) continue;

    // Each link leads to the next by its own member.
    if (member.shape == format::Shape::kChain) {
      if (const format::Struct* link = format::find_chained(format::load<VkStructureType>(first)))
        visit_values(*link, first, visit);
      continue;
    }
    if (member.kind != format::Kind::kStruct && !member.enumeration) continue;

    const uint64_t count = member.length ? member.length(object) : std::max<uint64_t>(member.count, 1);
    for (std::byte* element = first; element != first + count * member.size; element += member.size) {
      if (member.kind == format::Kind::kStruct) {
        visit_values(*member.structure, element, visit);
      } else {
        visit(*member.enumeration, element);
      }
    }
  }
}

}  // namespace

void for_each_named_value(const format::Record& record, const VisitValue& visit) {
  visit_values(*record.type->structure, static_cast<std::byte*>(record.args), visit);
}

}  // namespace reprise::replayer
