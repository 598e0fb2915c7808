// Names in a capture come from a stranger's program. These make them safe to print.
#pragma once

#include <string>
#include <string_view>

namespace reprise::format {

// Appends a JSON string, with its quotes. Bytes that are not UTF-8 become U+FFFD.
void append_json_string(std::string& out, std::string_view text);

// For a terminal: control characters, direction overrides and bytes that are not UTF-8 become \x or \u escapes.
std::string printable(std::string_view text);

// Strings that a capture lacks decode as null.
inline std::string_view or_empty(const char* text) {
  return text ? text : "";
}

}  // namespace reprise::format
