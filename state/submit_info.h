// One view of the three forms of a batch: VkSubmitInfo, VkSubmitInfo2 and VkBindSparseInfo.
#pragma once

#include <tuple>

#include "format/api/chain.h"

namespace reprise::state {

// The pointer to the batches of a vkQueueSubmit, vkQueueSubmit2 or vkQueueBindSparse, and their count, as references.
template <class Args>
auto batches_in(Args& call) {
  if constexpr (requires { call.pSubmits; }) {
    return std::tie(call.pSubmits, call.submitCount);
  } else {
    return std::tie(call.pBindInfo, call.bindInfoCount);
  }
}

enum class SemaphoreUse { kWait, kSignal };

// Calls `visit(VkSemaphore, uint64_t value, SemaphoreUse)`, for the waits first.
template <class Info, class Visit>
void for_each_semaphore(const Info& info, Visit visit) {
  const auto* chained = format::find_in_chain<VkTimelineSemaphoreSubmitInfo>(info.pNext);
  const VkTimelineSemaphoreSubmitInfo values = chained ? *chained : VkTimelineSemaphoreSubmitInfo{};
  const auto each = [&](std::span<const VkSemaphore> semaphores, std::span<const uint64_t> numbers, SemaphoreUse use) {
    for (size_t i = 0; i < semaphores.size(); ++i) visit(semaphores[i], i < numbers.size() ? numbers[i] : 0, use);
  };
  each(elements(info.pWaitSemaphores, info.waitSemaphoreCount),
       elements(values.pWaitSemaphoreValues, values.waitSemaphoreValueCount), SemaphoreUse::kWait);
  each(elements(info.pSignalSemaphores, info.signalSemaphoreCount),
       elements(values.pSignalSemaphoreValues, values.signalSemaphoreValueCount), SemaphoreUse::kSignal);
}

template <class Visit>
void for_each_semaphore(const VkSubmitInfo2& info, Visit visit) {
  for (const VkSemaphoreSubmitInfo& wait : elements(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    visit(wait.semaphore, wait.value, SemaphoreUse::kWait);
  }
  for (const VkSemaphoreSubmitInfo& signal : elements(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    visit(signal.semaphore, signal.value, SemaphoreUse::kSignal);
  }
}

template <class Visit>
void for_each_command_buffer(const VkSubmitInfo& info, Visit visit) {
  for (VkCommandBuffer buffer : elements(info.pCommandBuffers, info.commandBufferCount)) visit(buffer);
}

template <class Visit>
void for_each_command_buffer(const VkSubmitInfo2& info, Visit visit) {
  for (const auto& entry : elements(info.pCommandBufferInfos, info.commandBufferInfoCount)) visit(entry.commandBuffer);
}

template <class Visit>
void for_each_command_buffer(const VkBindSparseInfo&, Visit) {}

}  // namespace reprise::state
