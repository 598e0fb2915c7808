// Work on whole images that is done by the time that each function returns.
#pragma once

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {

void copy(Gpu& gpu, const Image& from, const Image& to, const VkImageCopy& region);
void blit(Gpu& gpu, const Image& from, const Image& to, const VkImageBlit& region, VkFilter filter = VK_FILTER_NEAREST);

// Every texel of a 2D image, as a shader fetches it.
std::vector<Vec4> fetch_all(Gpu& gpu, const Image& image, const std::string& prefix = "");

}  // namespace reprise::executor_tests
