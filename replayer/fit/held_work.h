#pragma once

#include <list>

#include "format/codec/encoder.h"
#include "state/queues.h"

namespace reprise::replayer {

// When recorded queues share one of the replay's, a batch that waits for a later submit would block that submit for
// ever. So it is held back here until what it waits for has been submitted.
class HeldWork {
 public:
  bool empty() const { return held_.empty(); }

  // `call` has the replay's handles, and at most the one batch with this number.
  template <class Args>
  void hold(const state::Queue& queue, uint64_t batch, const Args& call) {
    Held& held = held_.emplace_back(Held{&queue, batch, &format::record_type(Args::kId), {}});
    held.call.append(format::Encoder().encode(call));
  }

  // Submits all that can now run, each batch after those that it waits for.
  void release(const format::DispatchTable& table);

 private:
  struct Held {
    const state::Queue* queue;
    uint64_t batch;
    const format::RecordType* type;
    format::WireBuffer call;
  };

  std::list<Held> held_;
};

}  // namespace reprise::replayer
