// Without a schedule, stage masks are not looked at: a submission waits before its first command, and signals after its
// last.
#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/queues/sparse.h"
#include "executor/queues/sync.h"

namespace reprise::executor {
namespace {

Submission submission_of(const VkSubmitInfo2& info) {
  Submission submission;
  for (const VkCommandBufferSubmitInfo& each : elements(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    submission.recordings.push_back(get(each.commandBuffer).finished());
  }
  for (const VkSemaphoreSubmitInfo& each : elements(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    submission.waits.push_back(point_to_wait_for(each.semaphore, each.value));
    submission.waits.back().stages = each.stageMask;
  }
  for (const VkSemaphoreSubmitInfo& each : elements(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    submission.signals.push_back(point_to_signal(each.semaphore, each.value));
    submission.signals.back().stages = each.stageMask;
  }
  return submission;
}

// Of a VkSubmitInfo or a VkBindSparseInfo.
template <class Info>
Submission with_semaphores_of(const Info& info) {
  const auto* chained = find_in_chain<VkTimelineSemaphoreSubmitInfo>(info.pNext);
  const VkTimelineSemaphoreSubmitInfo values = chained ? *chained : VkTimelineSemaphoreSubmitInfo{};
  const auto value_at = [](std::span<const uint64_t> all, uint32_t i) { return i < all.size() ? all[i] : 0; };

  Submission submission;
  for (uint32_t i = 0; i < info.waitSemaphoreCount; ++i) {
    const uint64_t value = value_at(elements(values.pWaitSemaphoreValues, values.waitSemaphoreValueCount), i);
    submission.waits.push_back(point_to_wait_for(info.pWaitSemaphores[i], value));
  }
  for (uint32_t i = 0; i < info.signalSemaphoreCount; ++i) {
    const uint64_t value = value_at(elements(values.pSignalSemaphoreValues, values.signalSemaphoreValueCount), i);
    submission.signals.push_back(point_to_signal(info.pSignalSemaphores[i], value));
  }
  return submission;
}

Submission submission_of(const VkSubmitInfo& info) {
  Submission submission = with_semaphores_of(info);
  for (uint32_t i = 0; i < info.waitSemaphoreCount && info.pWaitDstStageMask; ++i)
    submission.waits[i].stages = info.pWaitDstStageMask[i];
  for (const VkCommandBuffer commands : elements(info.pCommandBuffers, info.commandBufferCount))
    submission.recordings.push_back(get(commands).finished());
  return submission;
}

Submission submission_of(const VkBindSparseInfo& info) {
  Submission submission = with_semaphores_of(info);
  submission.recordings = {record_binds(info)};
  return submission;
}

template <class Info>
VkResult submit(Queue& queue, uint32_t count, const Info* infos, VkFence fence) {
  Monitor& monitor = queue.device.monitor;
  try {
    std::vector<Submission> submissions;
    for (const Info& info : elements(infos, count)) submissions.push_back(submission_of(info));
    if (fence) {
      if (submissions.empty()) submissions.emplace_back();
      submissions.back().signals.push_back({get(fence).payload(), 1});
    }
    queue.submit(std::move(submissions));
  } catch (...) {
    // The semaphores are no longer as they were, so the specification allows no milder failure.
    result_of_exception(VK_ERROR_DEVICE_LOST);
    monitor.lose_device();
  }
  return monitor.is_lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

VkResult wait_idle(const Queue& queue) {
  return queue.device.wait(Monitor::kForever, [&] { return queue.is_idle(); });
}

}  // namespace

const Entries kSubmitEntries = {
    REPRISE_ENTRY(vkQueueSubmit, submit<VkSubmitInfo>),
    REPRISE_ENTRY(vkQueueSubmit2, submit<VkSubmitInfo2>),
    REPRISE_ENTRY(vkQueueWaitIdle, wait_idle),
    REPRISE_ENTRY(vkQueueBindSparse, submit<VkBindSparseInfo>),
};

}  // namespace reprise::executor
