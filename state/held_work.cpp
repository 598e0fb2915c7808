#include "state/held_work.h"

#include <algorithm>

#include "format/codec/decoder.h"

namespace reprise::state {
namespace {

// Later than any turn for a batch that cannot run yet.
uint64_t turn_of(const HeldWork::Held& held) {
  const Queue& queue = *held.queue;
  if (held.batch > queue.runnable) return UINT64_MAX;

  const bool is_pending = !queue.pending.empty() && held.batch >= queue.pending.front().number;
  return is_pending ? queue.pending[held.batch - queue.pending.front().number].turn : 0;
}

}  // namespace

VkResult HeldWork::Held::submit(const format::DispatchTable& table) const {
  format::Arena arena;
  const format::Record record = format::Decoder(arena, format::Purpose::kCall).decode(*type, call.bytes());
  type->invoke(table[type->id], record.args);
  return record.result();
}

bool HeldWork::has_any_of(VkQueue queue) const {
  return std::ranges::any_of(held_, [&](const Held& held) { return !queue || held.queue->handle == bits_of(queue); });
}

bool HeldWork::is_all_that_is_blocked(const Device& device) const {
  const auto is_held = [&](const Queue* queue) {
    return !queue->is_blocked() || std::ranges::any_of(held_, [&](const Held& held) {
      return held.queue == queue && held.batch == queue->runnable + 1;
    });
  };
  return !next() && std::ranges::all_of(device.queues, is_held);
}

const HeldWork::Held* HeldWork::next(bool even_if_blocked) const {
  const auto first = std::ranges::min_element(held_, {}, turn_of);
  return first != held_.end() && (even_if_blocked || first->batch <= first->queue->runnable) ? &*first : nullptr;
}

void HeldWork::remove(const Held& held) {
  held_.erase(std::ranges::find_if(held_, [&](const Held& each) { return &each == &held; }));
}

void HeldWork::release(const format::DispatchTable& table) {
  while (const Held* held = next()) {
    format::check(held->submit(table), "submit work that had been waiting for this call");
    remove(*held);
  }
}

}  // namespace reprise::state
