// The demo's command line.
#pragma once

#include <vulkan/vulkan.h>

#include <optional>
#include <string>

namespace reprise::demo {

struct Options {
  bool help = false;
  bool offscreen = false;
  // None means until the window is closed.
  std::optional<uint32_t> frames;
  VkExtent2D size{800, 450};
  std::string png;
  std::string weakened_barrier;
};

extern const char* const kUsage;

// Throws on a bad argument.
Options parse_options(int argc, char** argv);

}  // namespace reprise::demo
