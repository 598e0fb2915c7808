#include "replayer/own_work.h"

#include <algorithm>

#include "format/api/chain.h"
#include "state/progress.h"

namespace reprise::replayer {

using format::check;

OwnWork::~OwnWork() {
  for (const Pending& pending : pending_) table_.vkDestroyFence(handle(), pending.fence, nullptr);
  for (VkFence fence : spare_fences_) table_.vkDestroyFence(handle(), fence, nullptr);
}

OwnWork::Ticket OwnWork::submit(const state::Queue* queue, const Submission& submission) {
  if (!queue && !device_.queues.empty()) {
    queue = *std::min_element(device_.queues.begin(), device_.queues.end(), [](const auto* left, const auto* right) {
      return left->is_blocked() < right->is_blocked();
    });
  }

  const std::vector<VkPipelineStageFlags> stages(submission.waits.size(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .waitSemaphoreCount = static_cast<uint32_t>(submission.waits.size()),
      .pWaitSemaphores = submission.waits.data(),
      .pWaitDstStageMask = stages.data(),
      .signalSemaphoreCount = submission.signal ? 1U : 0U,
      .pSignalSemaphores = &submission.signal,
  };
  VkTimelineSemaphoreSubmitInfo value{.signalSemaphoreValueCount = 1,
                                      .pSignalSemaphoreValues = &submission.signal_value};
  if (submission.signal_value != 0) format::add_to_chain(info, value);

  const uint64_t batch = queue ? queue->submitted : 0;
  if (!submission.fence) return add_fence(queue, batch, &info);

  check(table_.vkQueueSubmit(queue ? queue->handle_as<VkQueue>() : first_queue_, 1, &info, submission.fence),
        "signal a fence");
  return add_fence(queue, batch, nullptr);
}

void OwnWork::mark(const state::Queue& queue, uint64_t batch) {
  add_fence(&queue, batch, nullptr);
}

OwnWork::Ticket OwnWork::add_fence(const state::Queue* queue, uint64_t batch, const VkSubmitInfo* info) {
  recycle();
  if (spare_fences_.empty()) {
    const VkFenceCreateInfo fence_info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    check(table_.vkCreateFence(handle(), &fence_info, nullptr, &fence), "make a fence");
    spare_fences_.push_back(fence);
  }

  const VkSubmitInfo empty{VK_STRUCTURE_TYPE_SUBMIT_INFO};
  check(table_.vkQueueSubmit(queue ? queue->handle_as<VkQueue>() : first_queue_, 1, info ? info : &empty,
                             spare_fences_.back()),
        "submit the replay's own work");
  pending_.push_back({++last_ticket_, spare_fences_.back(), queue, batch});
  spare_fences_.pop_back();
  return last_ticket_;
}

void OwnWork::recycle() {
  while (!pending_.empty() && table_.vkGetFenceStatus(handle(), pending_.front().fence) == VK_SUCCESS) {
    check(table_.vkResetFences(handle(), 1, &pending_.front().fence), "reset a fence");
    spare_fences_.push_back(pending_.front().fence);
    pending_.pop_front();
  }
}

void OwnWork::wait(const Pending& pending) const {
  if (pending.queue && pending.batch > pending.queue->runnable) return;
  check(table_.vkWaitForFences(handle(), 1, &pending.fence, VK_TRUE, UINT64_MAX), "wait for submitted work");
}

void OwnWork::wait(Ticket ticket) {
  if (!pending_.empty() && ticket >= pending_.front().ticket) wait(pending_[ticket - pending_.front().ticket]);
}

void OwnWork::wait_for_own() {
  for (const Pending& pending : pending_) wait(pending);
  recycle();
}

void OwnWork::wait_for_all() {
  for (const state::Queue* queue : device_.queues) {
    if (is_blocked_work_held_ || !queue->is_blocked())
      check(table_.vkQueueWaitIdle(queue->handle_as<VkQueue>()), "wait for submitted work");
  }
  wait_for_own();
}

// Signals one thing that blocked work waits for. Returns whether there was one.
bool OwnWork::release_one(state::Model& model) const {
  std::optional<state::TimelineValue> lowest;
  for (const state::Queue* queue : device_.queues) {
    if (!queue->is_blocked()) continue;

    const state::SubmittedBatch& batch = queue->pending[queue->runnable + 1 - queue->pending.front().number];
    for (const ObjectId id : batch.host_events) {
      auto* event = model.find<state::Event>(id);
      if (!event || std::exchange(event->is_set_by_host, true)) continue;
      table_.vkSetEvent(handle(), event->handle_as<VkEvent>());
      return true;
    }
    for (const state::TimelineValue& wait : batch.waits) {
      const auto* timeline = model.find<state::Semaphore>(wait.semaphore);
      if (timeline && wait.value > timeline->reachable && (!lowest || wait.value < lowest->value)) lowest = wait;
    }
  }
  if (!lowest) return false;

  auto* timeline = model.find<state::Semaphore>(lowest->semaphore);
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                     timeline->handle_as<VkSemaphore>(), lowest->value};
  table_.vkSignalSemaphore(handle(), &signal);
  timeline->reachable = lowest->value;
  return true;
}

void OwnWork::release_and_idle(state::Model& model) {
  // A timeline must not be signaled past work that is still to signal it lower.
  for (wait_for_all(); release_one(model); wait_for_all()) state::update_runnable(model, *device_.device);
  table_.vkDeviceWaitIdle(handle());
}

}  // namespace reprise::replayer
