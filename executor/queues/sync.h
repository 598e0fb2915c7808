#pragma once

#include "executor/objects/shared_file.h"
#include "executor/queues/queue.h"

namespace reprise::executor {

// It is at 1 when it is set.
struct Event : Timeline {
  explicit Event(const VkEventCreateInfo&) {}
};

// The state of a fence or a semaphore. It may be in memory that other processes share.
struct Payload : Timeline {
  // A binary semaphore counts its signals, and each wait is for the latest that was submitted before it.
  std::atomic<uint64_t> signals = 0;
  std::atomic<uint64_t> waited = 0;
};

// What fences and semaphores have in common: the specification's "Importing Fence Payloads" and its twin.
class PayloadOwner {
 public:
  const Ref<Payload>& payload() const { return temporary_.payload ? temporary_.payload : permanent_.payload; }
  int export_payload() const { return (temporary_.payload ? temporary_ : permanent_).file.export_descriptor(); }
  // Takes the descriptor if it succeeds.
  void import_payload(Device& device, int descriptor, bool is_temporary);
  void restore_payload() { temporary_ = {}; }

 protected:
  PayloadOwner(Device& device, bool is_exportable);

 private:
  struct Held {
    static Held shared(Device& device, SharedFile file);

    Ref<Payload> payload;
    SharedFile file;
  };

  Held permanent_;
  Held temporary_;
};

// It is at 1 when it is signalled.
struct Fence : PayloadOwner {
  Fence(Device& device, const VkFenceCreateInfo& info);
};

struct Semaphore : PayloadOwner {
  Semaphore(Device& device, const VkSemaphoreCreateInfo& info);

  bool is_timeline = false;
};

// For operations that are being submitted. `value` is ignored for a binary semaphore.
TimelinePoint point_to_signal(VkSemaphore semaphore, uint64_t value = 0);
TimelinePoint point_to_wait_for(VkSemaphore semaphore, uint64_t value = 0);

}  // namespace reprise::executor
