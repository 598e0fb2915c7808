#pragma once

#include "state/scratch.h"

namespace reprise::snapshot {

// Gives occlusion queries their results back. No call can set one, so it draws that many samples.
class SampleCounter {
 public:
  static constexpr uint64_t kMostSamples = uint64_t{1} << 36;

  // The scratch's queue must be able to draw. Throws Error.
  explicit SampleCounter(state::Scratch& scratch);

  // For a query that is active.
  void draw(uint64_t samples);

 private:
  state::Scratch& scratch_;
  VkRenderPass pass_;
  VkFramebuffer framebuffer_;
  VkPipeline pipeline_;
};

}  // namespace reprise::snapshot
