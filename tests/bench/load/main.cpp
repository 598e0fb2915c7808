// reprise-load: the programs that scripts/bench times, bare and under each recorder.
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "tests/bench/load/loads.h"

namespace reprise::bench {
namespace {

[[noreturn]] void exit_with_usage() {
  std::fputs(
      "usage: reprise-load commands FRAMES COMMANDS_PER_FRAME\n"
      "       reprise-load copies COUNT\n"
      "       reprise-load passes FRAMES COMMANDS_PER_FRAME\n"
      "       reprise-load mapping FRAMES fixed|moving fill|vertices\n"
      "       reprise-load uniforms FRAMES MEBIBYTES SUBMITS\n"
      "       reprise-load addresses|streaming|images COUNT\n"
      "       reprise-load mappings COUNT PIECES_IN_EACH\n"
      "       reprise-load device\n",
      stderr);
  std::exit(2);
}

uint32_t parse_count(std::string_view text) {
  uint32_t count = 0;
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, count);
  if (result.ec != std::errc() || result.ptr != end) exit_with_usage();
  return count;
}

Window parse_window(std::string_view text) {
  if (text == "fixed") return Window::kFixed;
  if (text == "moving") return Window::kMoving;
  exit_with_usage();
}

Contents parse_contents(std::string_view text) {
  if (text == "fill") return Contents::kFill;
  if (text == "vertices") return Contents::kVertices;
  exit_with_usage();
}

void print_device(const kit::Instance& instance) {
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 device{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(instance.physical_device(), &device);
  std::printf("%s, %s\n", device.properties.deviceName, driver.driverInfo);
}

void run(const std::vector<std::string_view>& words) {
  if (words.size() == 3 && words[0] == "commands") {
    run_commands(kit::Gpu(), parse_count(words[1]), parse_count(words[2]));
  } else if (words.size() == 2 && words[0] == "copies") {
    run_copies(kit::Gpu(), parse_count(words[1]));
  } else if (words.size() == 3 && words[0] == "passes") {
    run_passes(kit::Gpu(), parse_count(words[1]), parse_count(words[2]));
  } else if (words.size() == 4 && words[0] == "mapping") {
    run_mapping(kit::Gpu(), parse_count(words[1]), parse_window(words[2]), parse_contents(words[3]));
  } else if (words.size() == 4 && words[0] == "uniforms") {
    run_uniforms(kit::Gpu(), parse_count(words[1]), parse_count(words[2]), parse_count(words[3]));
  } else if (words.size() == 2 && words[0] == "addresses") {
    run_addresses(kit::Gpu({.device_addresses = true}), parse_count(words[1]));
  } else if (words.size() == 2 && words[0] == "streaming") {
    run_streaming(kit::Gpu(), parse_count(words[1]));
  } else if (words.size() == 2 && words[0] == "images") {
    run_images(kit::Gpu(), parse_count(words[1]));
  } else if (words.size() == 3 && words[0] == "mappings") {
    run_mappings(kit::Gpu(), parse_count(words[1]), parse_count(words[2]));
  } else if (words.size() == 1 && words[0] == "device") {
    print_device(kit::Instance());
  } else {
    exit_with_usage();
  }
}

}  // namespace
}  // namespace reprise::bench

int main(int argc, char** argv) {
  reprise::bench::run({argv + 1, argv + argc});
  return 0;
}
