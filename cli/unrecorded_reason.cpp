#include "cli/unrecorded_reason.h"

#include <unistd.h>

#include <algorithm>
#include <span>

#include "cli/process_tree.h"

namespace reprise::cli {

std::chrono::milliseconds UnrecordedReason::look() {
  using namespace std::chrono_literals;
  const std::vector<uint32_t> family = family_of(static_cast<uint32_t>(getpid()));
  for (const uint32_t process_id : std::span(family).subspan(1)) {
    const std::string files = mapped_files(process_id);
    has_seen_loader_ |= files.find("/libvulkan.so") != std::string::npos;
    has_seen_layer_ |= files.find("/libVkLayer_reprise_capture.so") != std::string::npos;
  }

  // Loading a driver takes longer than the first pauses.
  const auto age = std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start_);
  return std::clamp(age / 16, 2ms, 250ms);
}

std::string UnrecordedReason::text() const {
  if (has_seen_layer_) {
    return "loaded the capture layer, but that did not reach 'reprise record'; see its message above. In a sandbox "
           "it writes a file of its own, with the process id in its name";
  }
  if (has_seen_loader_) {
    return "loaded Vulkan, but never the capture layer; choose its Vulkan renderer, and check that it is a 64-bit "
           "program that keeps its environment variables";
  }
  return "never used Vulkan; choose its Vulkan renderer. If it only asks a running launcher to start the game, put "
         "'reprise record' in that launcher's options";
}

}  // namespace reprise::cli
