#include "replayer/fit/held_work.h"

#include <algorithm>

#include "format/codec/decoder.h"

namespace reprise::replayer {
namespace {

// Later than any turn for a batch that cannot run yet.
uint64_t turn_of(const state::Queue& queue, uint64_t batch) {
  if (batch > queue.runnable) return UINT64_MAX;
  const bool is_pending = !queue.pending.empty() && batch >= queue.pending.front().number;
  return is_pending ? queue.pending[batch - queue.pending.front().number].turn : 0;
}

}  // namespace

void HeldWork::release(const format::DispatchTable& table) {
  while (!held_.empty()) {
    const auto first = std::min_element(held_.begin(), held_.end(), [](const Held& left, const Held& right) {
      return turn_of(*left.queue, left.batch) < turn_of(*right.queue, right.batch);
    });
    if (first->batch > first->queue->runnable) return;

    format::Arena arena;
    const format::Record call =
        format::Decoder(arena, format::Purpose::kCall).decode(*first->type, first->call.bytes());
    call.type->invoke(table[call.id()], call.args);
    format::check(call.result(), "submit work that had been waiting for this call");
    held_.erase(first);
  }
}

}  // namespace reprise::replayer
