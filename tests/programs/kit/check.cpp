#include "tests/programs/kit/check.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>

namespace reprise::kit {

void require(bool condition, std::string_view expectation, Place place) {
  if (condition) return;

  std::fprintf(stderr, "%s:%d: expected %s\n", place.file, place.line, std::string(expectation).c_str());
  std::fflush(stdout);
  // Other threads may be blocked in the driver, so no destructor is safe to run.
  std::_Exit(1);
}

void require_result(VkResult actual, VkResult expected, Place place) {
  if (actual == expected) return;
  require(false, "VkResult " + std::to_string(expected) + ", not " + std::to_string(actual), place);
}

void require_bytes(ByteView actual, ByteView expected, Place place) {
  require(actual.size() == expected.size(), std::to_string(expected.size()) + " bytes", place);

  const auto [wrong, right] = std::mismatch(actual.begin(), actual.end(), expected.begin());
  if (wrong == actual.end()) return;

  const std::string offset = std::to_string(wrong - actual.begin());
  require(false, std::to_string(*right) + " at byte " + offset + ", not " + std::to_string(*wrong), place);
}

void check(VkResult result, Place place) {
  require_result(result, VK_SUCCESS, place);
}

Bytes pattern(size_t size, uint32_t seed) {
  std::mt19937 generator(seed);
  Bytes bytes(size);
  for (uint8_t& byte : bytes) byte = 1 + generator() % 255;
  return bytes;
}

void write(std::span<uint8_t> destination, size_t offset, ByteView source) {
  require(offset + source.size() <= destination.size(), "a write inside its destination");
  std::copy(source.begin(), source.end(), destination.begin() + offset);
}

}  // namespace reprise::kit
