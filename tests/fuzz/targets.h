#pragma once

#include <span>
#include <string>
#include <string_view>

namespace reprise::fuzz {

struct Target {
  std::string_view name;
  // It may throw Error, and nothing else.
  void (*run)(const std::string& capture);
  // How many of 16 mutations are of the file's own bytes, and of its chunks. The others are of records.
  uint32_t raw_share;
  uint32_t chunk_share;
};

std::span<const Target> targets();

}  // namespace reprise::fuzz
