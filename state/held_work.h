#pragma once

#include <list>

#include "format/api/dispatch_table.h"
#include "format/codec/encoder.h"
#include "state/queues.h"
#include "state/submit_info.h"

namespace reprise::state {

// Keeps batches from the driver until what they wait for has been submitted. A replay needs that where recorded queues
// share one, since a batch that waits for a later submit would block that submit for ever. A snapshot needs it so that
// no queue is ever too blocked to copy on.
class HeldWork {
 public:
  struct Held {
    VkResult submit(const format::DispatchTable& table) const;

    const Queue* queue;
    uint64_t batch;
    const format::RecordType* type;
    format::WireBuffer call;
  };

  bool empty() const { return held_.empty(); }
  // Of any queue, for the null one.
  bool has_any_of(VkQueue queue) const;
  // Whether every batch that cannot run yet is here, and no other.
  bool is_all_that_is_blocked(const Device& device) const;

  // `call` has the driver's handles, and the model has applied it. `before` is the last batch that came before it.
  template <class Args>
  void hold(const Queue& queue, uint64_t before, Args call) {
    const auto [infos, count] = batches_in(call);
    if (count == 0) add(queue, before, call);

    const VkFence fence = call.fence;
    const uint32_t total = count;
    for (uint32_t i = 0; i < total; ++i, ++infos) {
      count = 1;
      call.fence = i + 1 == total ? fence : VK_NULL_HANDLE;
      add(queue, before + i + 1, call);
    }
  }

  // The one to submit next, after those that it waits for. Null if none can run, unless that is not to matter.
  const Held* next(bool even_if_blocked = false) const;
  void remove(const Held& held);

  // Submits all that can now run.
  void release(const format::DispatchTable& table);

 private:
  template <class Args>
  void add(const Queue& queue, uint64_t batch, const Args& call) {
    Held& held = held_.emplace_back(Held{&queue, batch, &format::record_type(Args::kId), {}});
    held.call.append(format::Encoder().encode(call));
  }

  std::list<Held> held_;
};

}  // namespace reprise::state
