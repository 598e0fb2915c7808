#pragma once

#include <filesystem>
#include <span>

#include "format/api/vulkan.h"

namespace reprise::replayer {

// `pixels` are rows of RGB or of RGBA. Throws Error, which ends with `remedy`.
void write_png(const std::filesystem::path& path, VkExtent2D extent, std::span<const uint8_t> pixels,
               std::string_view remedy);

}  // namespace reprise::replayer
