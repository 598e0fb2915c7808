// One frame from start to end: its data, its command buffers, and the semaphores between its queues.
//
//   transfer   stream ----+
//   compute    particles -+
//                         v
//   graphics   shadow     lit     bloom, tone map, present or read back
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "tests/demo/gpu/swapchain.h"
#include "tests/demo/passes/bloom_pass.h"
#include "tests/demo/passes/lit_pass.h"
#include "tests/demo/passes/readback_pass.h"
#include "tests/demo/passes/shadow_pass.h"
#include "tests/demo/passes/tone_map_pass.h"
#include "tests/demo/recording_thread.h"

namespace reprise::demo {

// Where the pictures go: to either or both.
struct Outputs {
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  // Is given each frame's packed RGBA rows, in order, once that frame is done.
  std::function<void(std::span<const std::byte>)> on_picture;
};

class Renderer {
 public:
  Renderer(const Device& device, VkExtent2D size, Outputs outputs, BarrierFault& fault);
  Renderer(const Renderer&) = delete;
  Renderer& operator=(const Renderer&) = delete;
  ~Renderer();

  // Submits the next frame. Blocks while kFramesInFlight frames are unfinished.
  void draw_frame();

  // Blocks until every frame is done and delivered.
  void finish();

 private:
  // What one frame in flight has to itself.
  struct Slot {
    Slot(const Device& device, BarrierFault& fault, const std::string& suffix);

    Commands stream;
    Commands particles;
    Commands shadow;
    Commands lit;
    Commands post;
    Owned<VkSemaphore> acquired;
    Owned<VkFence> done;
  };

  void retire_oldest_frame();
  Frame write_frame_data();
  void record_scene(Slot& slot, const Frame& frame) const;
  void record_the_rest(Slot& slot, const Frame& frame, const std::optional<SwapchainImage>& target) const;
  void submit(const Slot& slot, const std::optional<SwapchainImage>& target);

  const Device& device_;
  Outputs outputs_;
  Queue graphics_;
  Queue compute_;
  Queue transfer_;
  Ring ring_;
  Transients images_;
  Geometry geometry_;

  StreamPass stream_;
  ParticlePass particles_;
  ShadowPass shadow_;
  LitPass lit_;
  BloomPass bloom_;
  ToneMapPass tone_map_;
  std::optional<ReadbackPass> readback_;
  std::optional<Swapchain> swapchain_;

  std::vector<Slot> slots_;
  uint32_t submitted_frames_ = 0;
  uint32_t retired_frames_ = 0;
  RecordingThread recording_thread_;
};

}  // namespace reprise::demo
