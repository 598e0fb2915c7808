// How a test program judges its own results. A failed check prints its place and ends the process with status 1.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace reprise::kit {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

// As a default argument, the place of the caller.
struct Place {
  explicit Place(const char* file = __builtin_FILE(), int line = __builtin_LINE()) : file(file), line(line) {}

  const char* file;
  int line;
};

void require(bool condition, std::string_view expectation, Place place = Place());
void require_result(VkResult actual, VkResult expected, Place place = Place());
void require_bytes(ByteView actual, ByteView expected, Place place = Place());

// Requires VK_SUCCESS.
void check(VkResult result, Place place = Place());

// Bytes that depend only on the seed, do not compress, and are never zero.
Bytes pattern(size_t size, uint32_t seed);

void write(std::span<uint8_t> destination, size_t offset, ByteView source);

template <typename T>
ByteView bytes_of(const T& value) {
  return {reinterpret_cast<const uint8_t*>(&value), sizeof(value)};
}

}  // namespace reprise::kit
