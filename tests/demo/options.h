// The demo's command line.
#pragma once

#include <vulkan/vulkan.h>

#include <optional>
#include <string>

#include "tests/demo/bugs.h"

namespace reprise::demo {

struct Options {
  bool help = false;
  bool offscreen = false;
  // None means until the window is closed.
  std::optional<uint32_t> frames;
  VkExtent2D size{800, 450};
  std::string png;
  std::optional<BugDescription> bug;
  uint32_t first_frame_of_bug = 1;
  std::string weakened_barrier;
};

void print_usage();

// Throws on a bad argument.
Options parse_options(int argc, char** argv);

}  // namespace reprise::demo
