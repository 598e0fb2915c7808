#include "replayer/experiments/contents/gate.h"

#include <algorithm>

#include "state/submit_info.h"

namespace reprise::replayer::contents {

namespace args = format::args;
using state::SemaphoreUse;

void Gate::close(const state::Queue& queue) {
  limits_[queue.id] = queue.submitted;
  closed_.insert(queue.id);
}

template <class Info>
void Gate::lose_signals(const Info& decoded) {
  state::for_each_semaphore(decoded, [&](VkSemaphore handle, uint64_t, SemaphoreUse use) {
    const auto* semaphore = calls_.player().model().find<state::Semaphore>(handle);
    if (semaphore && !semaphore->is_timeline && use == SemaphoreUse::kSignal) lost_.insert(semaphore->id);
  });
}

template void Gate::lose_signals(const VkSubmitInfo&);
template void Gate::lose_signals(const VkSubmitInfo2&);

template <class Args, class Info>
bool Gate::lets_through(Args call, const Info* Args::*infos, uint32_t Args::*count) {
  const auto* queue = calls_.player().model().find<state::Queue>(call.queue);
  if (!queue) return true;

  const auto limit = limits_.find(queue->id);
  bool is_closed = closed_.contains(queue->id);
  uint32_t passed = 0;
  for (const Info& batch : elements(call.*infos, call.*count)) {
    is_closed |= limit != limits_.end() && queue->submitted + passed >= limit->second;
    state::for_each_semaphore(batch, [&](VkSemaphore handle, uint64_t, SemaphoreUse use) {
      is_closed |= use == SemaphoreUse::kWait && lost_.contains(id_of(handle));
    });
    if (is_closed) lose_signals(batch);
    if (!is_closed) ++passed;
  }
  if (!is_closed) return true;

  call.*count = passed;
  call.fence = VK_NULL_HANDLE;
  if (passed != 0) calls_.play(call);
  close(*queue);
  return false;
}

bool Gate::lets_through(const args::vkQueuePresentKHR& call) {
  const auto waits = elements(call.pPresentInfo->pWaitSemaphores, call.pPresentInfo->waitSemaphoreCount);
  return !closed_.contains(id_of(call.queue)) &&
         std::ranges::none_of(waits, [&](VkSemaphore handle) { return lost_.contains(id_of(handle)); });
}

bool Gate::lets_through(const format::Record& record) {
  if (limits_.empty()) return true;

  if (const auto* call = record.get_if<args::vkQueueSubmit>())
    return lets_through(*call, &args::vkQueueSubmit::pSubmits, &args::vkQueueSubmit::submitCount);
  if (const auto* call = record.get_if<args::vkQueueSubmit2>())
    return lets_through(*call, &args::vkQueueSubmit2::pSubmits, &args::vkQueueSubmit2::submitCount);
  if (const auto* call = record.get_if<args::vkQueueBindSparse>())
    return lets_through(*call, &args::vkQueueBindSparse::pBindInfo, &args::vkQueueBindSparse::bindInfoCount);
  if (const auto* call = record.get_if<args::vkQueuePresentKHR>()) return lets_through(*call);
  return true;
}

}  // namespace reprise::replayer::contents
