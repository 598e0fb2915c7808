#pragma once

#include <functional>

#include "format/codec/record.h"

namespace reprise::replayer {

using VisitValue = std::function<void(const format::Enum& enumeration, std::byte* value)>;

// Visits each input of a decoded call that is an enumeration or a mask, however deep it lies.
void for_each_named_value(const format::Record& record, const VisitValue& visit);

}  // namespace reprise::replayer
