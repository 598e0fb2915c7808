#include "capture_layer/partial/capture_trigger.h"

#include <algorithm>

#include "capture_layer/memory/watches.h"
#include "capture_layer/thread_log.h"
#include "snapshot/saver.h"
#include "snapshot/waiting_room.h"
#include "state/swapchain.h"

namespace reprise::layer {
namespace {

using format::Boundary;
using format::BoundaryKind;

// Passes a Saver's records to the spool, and gives it the program's memory.
class LiveSource final : public format::Sink, public snapshot::Saver::Source {
 public:
  LiveSource(ThreadLog& log, std::set<ObjectId>& unread_images) : log_(log), unread_images_(unread_images) {}

  void add(const format::RecordType& type, format::Bytes encoded, uint32_t, bool) override {
    log_.add_event(type, encoded);
  }

  bool wants_texels(const state::Image& image) const override {
    const auto* swapchain = image.parent->as<state::Swapchain>();
    if (!swapchain || image.part_states.empty()) return true;
    if (!swapchain->private_data) return false;

    const bool is_acquired =
        swapchain->acquired.contains(std::ranges::find(swapchain->images, image.id) - swapchain->images.begin());
    if (!is_acquired) unread_images_.insert(image.id);
    return is_acquired;
  }

  state::RangeSet save_host_view(state::Memory& memory) override {
    auto* watch = memory.private_data_as<Watch>();
    return watch ? watch->wake(log_) : state::Range{0, memory.size};
  }

 private:
  ThreadLog& log_;
  std::set<ObjectId>& unread_images_;
};

// Closes gates, and opens them again as it ends.
class ClosedGates {
 public:
  ~ClosedGates() {
    for (QueueGate* gate : closed_) gate->open();
  }

  bool close(QueueGate& gate) {
    if (!gate.close()) return false;
    closed_.push_back(&gate);
    return true;
  }

 private:
  std::vector<QueueGate*> closed_;
};

}  // namespace

CaptureTrigger::CaptureTrigger(const Settings& settings, format::Control& control)
    : control_(control), ranges_(settings.frames.begin(), settings.frames.end()) {
  control.is_partial = true;
  control.awaits_trigger = settings.waits;
  if (!ranges_.empty())
    control.last_frame_wanted = ranges_.back().last == UINT64_MAX ? ranges_.back().first : ranges_.back().last;
}

void CaptureTrigger::between_frames(ThreadLog& log) {
  const std::lock_guard one_at_a_time(deciding_);
  std::unique_lock lock(log.recorder().mutex);
  const uint64_t frame = frames_ + 1;
  if (frame > first_frame_ + snapshot::kFramesForImages) has_unread_images_ = false;
  // The frame after a capture was still watched, for the readbacks that end it.
  if (!is_open_) stop_watching(log);
  lock.unlock();

  const bool is_triggered = control_.triggers != 0;
  const bool was_wanted = is_open_ || is_late_;
  if (was_wanted && (is_triggered || frame > last_frame_)) shut(log);
  if (is_triggered && !was_wanted) last_frame_ = UINT64_MAX;
  const bool is_wanted = is_open_ || is_late_ || (is_triggered ? !was_wanted : is_due(frame));

  control_.is_capturing = is_wanted;
  if (is_triggered) --control_.triggers;
  if (!is_wanted || is_open_) return;

  is_open_ = while_idle(log, [&] { take_snapshot(log); });
  if (!std::exchange(is_late_, !is_open_) && !is_open_) {
    report(
        fmt::format("the capture cannot start at frame {}, where work is waiting for an event or for another process; "
                    "it will start as soon as none is",
                    frame));
  }
}

void CaptureTrigger::shut(ThreadLog& log) {
  if (is_open_) log.add_event(Boundary{BoundaryKind::kRangeEnd});
  is_open_ = is_late_ = has_unread_images_ = false;
}

bool CaptureTrigger::is_due(uint64_t frame) {
  while (!ranges_.empty() && ranges_.front().last < frame) ranges_.pop_front();
  if (ranges_.empty() || ranges_.front().first > frame) return false;

  last_frame_ = ranges_.front().last;
  ranges_.pop_front();
  return true;
}

void CaptureTrigger::stop_watching(ThreadLog& log) {
  if (!std::exchange(watches_memory_, false)) return;

  for (const auto& [id, gate] : gates_) {
    if (const auto* device = log.model().find<state::Device>(id)) Watches::of(*device).sleep();
  }
}

bool CaptureTrigger::while_idle(ThreadLog& log, const std::function<void()>& work) {
  std::unique_lock lock(log.recorder().mutex, std::defer_lock);
  const auto live_gates = [&] {
    std::erase_if(gates_, [&](const auto& entry) { return !log.model().find(entry.first); });
    return gates_;
  };
  const auto can_idle = [&](const auto& entry) {
    return entry.second->can_idle(*log.model().find<state::Device>(entry.first));
  };

  // Another thread may signal, or make a device, between the steps.
  constexpr int kTries = 3;
  for (int tried = 0; tried < kTries; ++tried) {
    lock.lock();
    const Gates gates = live_gates();
    lock.unlock();

    for (const auto& [id, gate] : gates) gate->release();
    ClosedGates closed;
    if (!std::ranges::all_of(gates, [&](const auto& entry) { return closed.close(*entry.second); })) return false;
    const auto is_ready = [&] { return gates == live_gates() && std::ranges::all_of(gates, can_idle); };

    if (const std::lock_guard held(log.recorder().mutex); !is_ready()) continue;
    for (const auto& [id, gate] : gates) gate->wait_idle();

    if (const std::lock_guard held(log.recorder().mutex); is_ready()) {
      work();
      return true;
    }
  }
  return false;
}

void CaptureTrigger::take_snapshot(ThreadLog& log) {
  stop_watching(log);
  watches_memory_ = true;
  first_frame_ = frames_ + 1;
  unread_images_.clear();

  log.add_event(Boundary{BoundaryKind::kSnapshotBegin});
  LiveSource source(log, unread_images_);
  for (const auto& [id, gate] : gates_)
    snapshot::Saver(gate->access, *log.model().find<state::Device>(id), source).save_all(source);

  log.add_event(Boundary{BoundaryKind::kSnapshotEnd, static_cast<uint32_t>(unread_images_.size())});
  has_unread_images_ = !unread_images_.empty();
}

void CaptureTrigger::after_acquire(ThreadLog& log, VkSwapchainKHR handle, uint32_t index, VkSemaphore semaphore,
                                   VkFence fence) {
  if (!has_unread_images_) return;

  const std::lock_guard one_at_a_time(deciding_);
  std::unique_lock lock(log.recorder().mutex);
  const auto* swapchain = log.find<state::Swapchain>(handle);
  if (!swapchain || index >= swapchain->images.size() || unread_images_.erase(swapchain->images[index]) == 0) return;
  const auto& image = *log.model().find<state::Image>(swapchain->images[index]);
  const state::DeviceAccess& access = gates_.at(image.device->id)->access;
  lock.unlock();

  if (fence) access.table->vkWaitForFences(access.device, 1, &fence, VK_TRUE, UINT64_MAX);
  while_idle(log, [&] {
    LiveSource source(log, unread_images_);
    snapshot::Saver(access, *image.device, source).save_acquired(image, fence ? VK_NULL_HANDLE : semaphore);
  });
}

}  // namespace reprise::layer
