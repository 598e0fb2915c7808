#pragma once

#include <string>

#include "format/codec/record.h"

namespace reprise::format {

// Appends a decoded record as one line of JSON, without the newline. docs/commands.md describes it.
void append_json(std::string& out, const Record& record);

// Appends a decoded structure as a JSON object.
void append_json(std::string& out, const Struct& type, const void* object);

// A mask as "A|B", with a number for the bits that have no name.
std::string flag_names(const Enum* bits, uint64_t mask);

}  // namespace reprise::format
