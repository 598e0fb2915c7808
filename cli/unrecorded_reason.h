#pragma once

#include <chrono>
#include <string>

namespace reprise::cli {

// Looks at what the program and its children load while no layer has been heard from, so as to say truly why nothing
// was recorded.
class UnrecordedReason {
 public:
  // Returns how soon to look again.
  std::chrono::milliseconds look();

  // Completes "nothing was recorded: 'game' ...".
  std::string text() const;

 private:
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool has_seen_loader_ = false;
  bool has_seen_layer_ = false;
};

}  // namespace reprise::cli
