#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace reprise::format {

// "1 frame", "2 frames".
std::string count_of(uint64_t count, std::string_view noun);

// "812 B", "24.8 MB". A kilobyte is 1000 bytes.
std::string size_text(uint64_t bytes);

// "1.3.239", from a packed Vulkan version.
std::string version_text(uint32_t version);

}  // namespace reprise::format
