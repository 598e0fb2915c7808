#pragma once

#include <deque>

#include "state/queues.h"

namespace reprise::replayer {

// The submissions and waits that the replay adds to the program's. They carry no commands.
//
// Work may wait for something that comes later in the capture. Waiting for that work would hang, so these functions
// wait only for what the model knows can run.
class OwnWork {
 public:
  struct Submission {
    std::span<const VkSemaphore> waits;
    VkSemaphore signal = VK_NULL_HANDLE;
    uint64_t signal_value = 0;       // for a timeline
    VkFence fence = VK_NULL_HANDLE;  // one of the program's
  };

  // Counts submissions from 1.
  using Ticket = uint64_t;

  // `first_queue` stands in until the program has fetched one. With `is_blocked_work_held`, the driver has none.
  OwnWork(const state::Device& device, const format::DispatchTable& table, VkQueue first_queue,
          bool is_blocked_work_held)
      : device_(device), table_(table), first_queue_(first_queue), is_blocked_work_held_(is_blocked_work_held) {}
  OwnWork(const OwnWork&) = delete;
  ~OwnWork();

  // Without a queue, on one that is not blocked if there is one.
  Ticket submit(const state::Queue* queue, const Submission& submission);
  // Makes the queue's batches up to `batch` waitable. Call it before blocked work is submitted behind them.
  void mark(const state::Queue& queue, uint64_t batch);

  void wait(Ticket ticket);
  void wait_for_own();
  // For the program's work too.
  void wait_for_all();

  // For the end of a device: signals what blocked work waits for, and waits until it is idle.
  void release_and_idle(state::Model& model);

 private:
  struct Pending {
    Ticket ticket;
    VkFence fence;
    const state::Queue* queue;
    uint64_t batch;  // the program's last one before it
  };

  VkDevice handle() const { return device_.handle_as<VkDevice>(); }
  Ticket add_fence(const state::Queue* queue, uint64_t batch, const VkSubmitInfo* info);
  void recycle();
  bool release_one(state::Model& model) const;
  void wait(const Pending& pending) const;

  const state::Device& device_;
  const format::DispatchTable& table_;
  VkQueue first_queue_;
  bool is_blocked_work_held_;
  std::deque<Pending> pending_;
  std::vector<VkFence> spare_fences_;
  Ticket last_ticket_ = 0;
};

}  // namespace reprise::replayer
