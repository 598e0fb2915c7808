#include "tests/demo/options.h"

#include <charconv>
#include <cstdio>
#include <stdexcept>
#include <string_view>

namespace reprise::demo {
namespace {

constexpr const char* kUsage = R"(usage: reprise-demo [OPTION...]
Draws a temple at dusk, the way a game engine would. Every run draws the same pictures.

  --frames N             stop after N frames (default: when the window is closed, or 60 with --offscreen)
  --size WxH             the size of the picture, at most 4096x4096 (default: 800x450)
  --offscreen            use no window and no swapchain; read every picture back and print a digest of them all
  --png FILE             save the last picture
  --bug NAME             plant one of the bugs below
  --bug-from N           plant it only from frame N on
  --weaken-barrier NAME  plant a bug: the barrier NAME, such as shadow-map-written, waits for nothing

Bugs:
)";

constexpr const char* kUsageEnd = R"(
A bug with a * needs several queue families. The executor has three, and lavapipe has one.

Examples: reprise record --checksums -o demo.rpr -- reprise-demo --frames 60
          reprise record --stacks --driver executor -o bug.rpr -- reprise-demo --frames 9 --bug wrong-stage
          reprise check bug.rpr
)";

constexpr uint32_t kDefaultOffscreenFrames = 60;
// The least that a device may offer for maxImageDimension2D and for a framebuffer's sides.
constexpr uint32_t kLargestSide = 4096;

std::optional<uint32_t> parse_positive(std::string_view text) {
  uint32_t value = 0;
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || value == 0) return std::nullopt;
  return value;
}

uint32_t parse_frames(const std::string& option, const std::string& text) {
  const std::optional<uint32_t> frames = parse_positive(text);
  if (!frames) throw std::runtime_error(option + " takes a number from 1 up, not \"" + text + "\"");
  return *frames;
}

VkExtent2D parse_size(const std::string& text) {
  const size_t cross = text.find('x');
  if (cross != std::string::npos) {
    const std::optional<uint32_t> width = parse_positive(text.substr(0, cross));
    const std::optional<uint32_t> height = parse_positive(text.substr(cross + 1));
    if (width && height && *width <= kLargestSide && *height <= kLargestSide) return {*width, *height};
  }
  throw std::runtime_error("--size takes WxH, from 1x1 to 4096x4096, not \"" + text + "\"");
}

}  // namespace

void print_usage() {
  std::fputs(kUsage, stdout);
  for (const BugDescription& bug : all_bugs()) {
    std::printf("  %-20s %c %s\n", bug.name, bug.needs == Needs::kNothing ? ' ' : '*', bug.mistake);
  }
  std::fputs(kUsageEnd, stdout);
}

Options parse_options(int argc, char** argv) {
  Options options;
  for (int index = 1; index < argc; ++index) {
    const std::string option = argv[index];
    const auto value = [&]() -> std::string {
      if (++index == argc) throw std::runtime_error(option + " needs a value; see --help");
      return argv[index];
    };

    if (option == "--help" || option == "-h") {
      options.help = true;
    } else if (option == "--offscreen") {
      options.offscreen = true;
    } else if (option == "--frames") {
      options.frames = parse_frames(option, value());
    } else if (option == "--size") {
      options.size = parse_size(value());
    } else if (option == "--png") {
      options.png = value();
    } else if (option == "--bug") {
      options.bug = find_bug(value());
    } else if (option == "--bug-from") {
      options.first_frame_of_bug = parse_frames(option, value());
    } else if (option == "--weaken-barrier") {
      options.weakened_barrier = value();
    } else {
      throw std::runtime_error("unknown option " + option + "; see --help");
    }
  }

  if (options.offscreen && !options.frames) options.frames = kDefaultOffscreenFrames;
  return options;
}

}  // namespace reprise::demo
