#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <set>

#include "state/device_access.h"
#include "state/held_work.h"

namespace reprise::layer {

class Recorder;
class TransferQueue;

// Lets a snapshot have a device's queues to itself, with none of them blocked. Only a recording that captures some
// frames has one. Batches that wait for a later signal are kept from the driver until that has been submitted.
//
// Locks are taken in this order: `releasing_`, a Turn, the recorder's.
class QueueGate {
 public:
  // The right to use one queue. The null queue stands for calls on the whole device.
  class Turn {
   public:
    Turn(QueueGate& gate, VkQueue queue);
    Turn(const Turn&) = delete;
    ~Turn();

   private:
    QueueGate& gate_;
    VkQueue queue_;
  };

  // `transfer` may be null.
  QueueGate(Recorder& recorder, state::DeviceAccess access, TransferQueue* transfer)
      : access(std::move(access)), recorder_(recorder), transfer_(transfer) {}

  // Under the recorder's lock, in the queue's turn, once the model has the call. Returns whether it was held.
  template <class Args>
  bool hold_if_blocked(const state::Queue& queue, uint64_t before, const Args& call) {
    if (!queue.is_blocked() && held_.empty()) return false;
    held_.hold(queue, before, call);
    has_held_work_ = true;
    return true;
  }

  // These two want no lock and no turn. The first submits what can now run, or all that is held.
  void release(bool all = false);
  // Blocks until nothing of the queue's, or of any for the null queue, is held.
  void wait_until_released(VkQueue queue);

  // Waits a while for every turn to end, and gives no more until `open`. Returns false, and stays open, if one goes on.
  bool close();
  void open();
  // While it is closed. Throws Error.
  void wait_idle() const;

  // Under the recorder's lock.
  bool can_idle(const state::Device& device) const { return held_.is_all_that_is_blocked(device); }

  const state::DeviceAccess access;

 private:
  const state::HeldWork::Held* next_to_release(bool all);

  Recorder& recorder_;
  TransferQueue* transfer_;
  state::HeldWork held_;  // under the recorder's lock
  std::atomic<bool> has_held_work_ = false;
  std::mutex releasing_;
  std::condition_variable released_;

  std::mutex mutex_;  // for what follows
  std::condition_variable changed_;
  std::set<VkQueue> busy_;
  bool is_closed_ = false;
};

}  // namespace reprise::layer
