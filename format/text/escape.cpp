#include "format/text/escape.h"

#include <fmt/core.h>

#include <bit>
#include <cstdint>

namespace reprise::format {
namespace {

struct Character {
  uint32_t code;
  size_t size;  // in bytes
  bool is_valid;
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1, true};

  const Character invalid{lead, 1, false};
  const auto size = static_cast<size_t>(std::countl_one(lead));
  if (size < 2 || size > 4 || size > text.size()) return invalid;

  uint32_t code = lead & (0x7fU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xc0) != 0x80) return invalid;
    code = code << 6 | (byte & 0x3f);
  }

  constexpr uint32_t kLeastCode[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < kLeastCode[size] || code > 0x10ffff || is_surrogate ? invalid : Character{code, size, true};
}

// Whether a terminal would act on it instead of showing it.
bool is_control(uint32_t code) {
  const bool breaks_or_redirects = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7f && code <= 0x9f) || breaks_or_redirects;
}

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    const Character character = first_character(text);
    if (!character.is_valid) {
      out += "\\ufffd";
    } else if (is_control(character.code)) {
      out += fmt::format("\\u{:04x}", character.code);
    } else {
      if (character.code == '"' || character.code == '\\') out += '\\';
      out += text.substr(0, character.size);
    }
    text.remove_prefix(character.size);
  }
  out += '"';
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const Character character = first_character(text);
    if (character.is_valid && !is_control(character.code)) {
      out += text.substr(0, character.size);
    } else if (character.size == 1) {
      out += fmt::format("\\x{:02x}", character.code);
    } else {
      out += fmt::format("\\u{:04x}", character.code);
    }
    text.remove_prefix(character.size);
  }
  return out;
}

}  // namespace reprise::format
