#pragma once

#include <cstdint>

namespace reprise::viewer {

// What the viewer remembers, in $XDG_CONFIG_HOME/reprise/viewer.conf.
struct Settings {
  static constexpr int kLeastWidth = 800;
  static constexpr int kLeastHeight = 500;
  static constexpr float kLeastShare = 0.1F;
  static constexpr float kMostShare = 0.85F;
  static constexpr float kLeastZoom = 0.7F;
  static constexpr float kMostZoom = 3;

  // What is missing or makes no sense keeps its default.
  static Settings load();
  // Settings that cannot be written are forgotten.
  void save() const;

  uint32_t width = 1600;
  uint32_t height = 900;
  float zoom = 1;  // on top of the display's own scale

  // Each is a pane's share of what it divides.
  float left = 0.26F;
  float commands = 0.66F;
  float timeline = 0.32F;
  float middle = 0.63F;
};

}  // namespace reprise::viewer
