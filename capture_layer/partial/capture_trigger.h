#pragma once

#include <deque>
#include <map>

#include "capture_layer/partial/queue_gate.h"
#include "capture_layer/settings.h"
#include "format/spool/segment.h"

namespace reprise::layer {

class ThreadLog;

// Starts and stops the captures of a recording that takes only some frames. While it is shut, calls still go to the
// spool, where a journal follows them, and no write to memory is stored.
class CaptureTrigger {
 public:
  CaptureTrigger(const Settings& settings, format::Control& control);

  bool is_open() const { return is_open_; }

  // These need the recorder's lock.
  bool watches_memory() const { return watches_memory_; }
  void count_frame() { ++frames_; }
  void add_device(ObjectId id, std::shared_ptr<QueueGate> gate) { gates_[id] = std::move(gate); }

  // These want no lock and no turn, and may block for as long as a snapshot takes.
  void between_frames(ThreadLog& log);
  void after_acquire(ThreadLog& log, VkSwapchainKHR swapchain, uint32_t index, VkSemaphore semaphore, VkFence fence);

 private:
  using Gates = std::map<ObjectId, std::shared_ptr<QueueGate>>;

  void shut(ThreadLog& log);
  bool is_due(uint64_t frame);
  void stop_watching(ThreadLog& log);
  // Runs `work` under the recorder's lock while every device is idle. Returns false if they cannot be made so.
  bool while_idle(ThreadLog& log, const std::function<void()>& work);
  void take_snapshot(ThreadLog& log);

  format::Control& control_;
  std::atomic<bool> is_open_ = false;
  std::atomic<bool> has_unread_images_ = false;

  // Under the recorder's lock.
  Gates gates_;
  uint64_t frames_ = 0;
  bool watches_memory_ = false;
  std::set<ObjectId> unread_images_;  // of swapchains
  uint64_t first_frame_ = 0;

  std::mutex deciding_;  // for what follows
  std::deque<format::FrameRange> ranges_;
  uint64_t last_frame_ = 0;
  bool is_late_ = false;  // a capture was to start, and could not yet
};

}  // namespace reprise::layer
