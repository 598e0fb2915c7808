#pragma once

#include <filesystem>
#include <string>

#include "format/file/frame_range.h"
#include "format/records.h"

namespace reprise::layer {

// How host writes are found. The first two both use the kernel where they can.
enum class Tracker { kAuto, kKernel, kCompare };

// The REPRISE_* variables. docs/recording.md lists them.
struct Settings {
  // Throws Error for a value that means nothing.
  static Settings from_environment();

  std::filesystem::path output;  // absolute, since the program may change its folder
  std::string recorder_socket;   // empty when the layer is used alone
  bool checksums = false;
  bool stacks = false;
  bool keeps_arguments = false;
  format::FrameEnd frame_end = format::FrameEnd::kPresent;
  Tracker tracker = Tracker::kAuto;

  // With none of these, the whole run is one capture.
  std::vector<format::FrameRange> frames;
  std::string hotkey;
  bool waits = false;  // for a trigger; a hotkey implies it
};

}  // namespace reprise::layer
