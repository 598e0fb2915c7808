#include "state/queues.h"

#include <algorithm>

#include "format/api/chain.h"
#include "format/text/escape.h"
#include "state/command_buffer.h"
#include "state/progress.h"
#include "state/submit_info.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using format::find_in_chain;

// A program may submit for ever and never wait. Forgetting an old batch only makes the model learn less.
constexpr size_t kMostPending = 1024;

void add_queue(Model& model, VkQueue* output, uint32_t family) {
  auto* queue = output ? model.find<Queue>(*output) : nullptr;
  if (!queue) return;

  std::vector<Queue*>& queues = queue->device->queues;
  queue->family = family;
  if (std::find(queues.begin(), queues.end(), queue) == queues.end()) queues.push_back(queue);
}

void get_queue(Model& model, args::vkGetDeviceQueue& call) {
  add_queue(model, call.pQueue, call.queueFamilyIndex);
}

void get_queue2(Model& model, args::vkGetDeviceQueue2& call) {
  add_queue(model, call.pQueue, call.pQueueInfo->queueFamilyIndex);
}

void begin_label(Model& model, args::vkQueueBeginDebugUtilsLabelEXT& call) {
  // A program may open labels and never close them.
  constexpr uint64_t kDeepest = 8;
  auto* queue = model.find<Queue>(call.queue);
  if (queue && ++queue->label_depth <= kDeepest)
    queue->labels.emplace_back(format::or_empty(call.pLabelInfo->pLabelName));
}

void end_label(Model& model, args::vkQueueEndDebugUtilsLabelEXT& call) {
  auto* queue = model.find<Queue>(call.queue);
  if (queue && queue->label_depth != 0 && --queue->label_depth < queue->labels.size()) queue->labels.pop_back();
}

void create_fence(Model& model, args::vkCreateFence& call) {
  model.created<Fence>(call.pFence).is_submitted = (call.pCreateInfo->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
}

void create_semaphore(Model& model, args::vkCreateSemaphore& call) {
  Semaphore& semaphore = model.created<Semaphore>(call.pSemaphore);
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(call.pCreateInfo->pNext);
  semaphore.is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  semaphore.reached = semaphore.reachable = semaphore.is_timeline ? type->initialValue : 0;
}

void import_semaphore(Model& model, args::vkImportSemaphoreFdKHR& call) {
  if (auto* semaphore = model.find<Semaphore>(call.pImportSemaphoreFdInfo->semaphore)) semaphore->is_external = true;
}

void export_semaphore(Model& model, args::vkGetSemaphoreFdKHR& call) {
  if (auto* semaphore = model.find<Semaphore>(call.pGetFdInfo->semaphore)) semaphore->is_external = true;
}

void add_semaphore(Semaphore& semaphore, uint64_t value, SemaphoreUse use, const Queue& queue, SubmittedBatch& batch) {
  if (semaphore.is_timeline) {
    (use == SemaphoreUse::kWait ? batch.waits : batch.signals).push_back({semaphore.id, value});
  } else if (use == SemaphoreUse::kWait) {
    semaphore.consume(batch.after);
  } else {
    semaphore.after = {{queue.id, batch.number, batch.binds_sparsely}};
    semaphore.is_submitted = true;
  }
}

void add_host_events(const CommandBuffer* buffer, SubmittedBatch& batch) {
  if (buffer) batch.host_events.insert(batch.host_events.end(), buffer->host_events.begin(), buffer->host_events.end());
}

template <class Info>
void add_batch(Model& model, Queue& queue, const Info& info) {
  SubmittedBatch& batch = queue.pending.emplace_back(
      SubmittedBatch{.number = ++queue.submitted, .call = model.current_call(), .labels = queue.labels});
  batch.binds_sparsely = std::is_same_v<Info, VkBindSparseInfo>;
  for_each_semaphore(info, [&](VkSemaphore decoded, uint64_t value, SemaphoreUse use) {
    if (auto* semaphore = model.find<Semaphore>(decoded)) add_semaphore(*semaphore, value, use, queue, batch);
  });
  for_each_command_buffer(info, [&](VkCommandBuffer decoded) {
    const auto* buffer = model.find<CommandBuffer>(decoded);
    if (!buffer) return;

    batch.command_buffers.push_back(buffer->id);
    add_host_events(buffer, batch);
    for (const ObjectId secondary : buffer->secondaries) add_host_events(model.find<CommandBuffer>(secondary), batch);
  });
}

template <class Info>
void add_batches(Model& model, VkQueue decoded, std::span<const Info> infos, VkFence fence) {
  auto* queue = model.find<Queue>(decoded);
  if (!queue) return;

  while (queue->pending.size() > kMostPending && queue->pending.front().number <= queue->runnable)
    queue->pending.pop_front();
  for (const Info& info : infos) {
    add_batch(model, *queue, info);
    queue->pending.back().starts_submit = &info == infos.data();
  }
  will_signal<Fence>(model, fence, {{queue->id, queue->submitted, std::is_same_v<Info, VkBindSparseInfo>}});
  update_runnable(model, *queue->device);
}

template <class Args>
void submit(Model& model, Args& call) {
  add_batches(model, call.queue, elements(call.pSubmits, call.submitCount), call.fence);
}

void bind_sparse(Model& model, args::vkQueueBindSparse& call) {
  bind_sparse_memory(model, call);
  add_batches(model, call.queue, elements(call.pBindInfo, call.bindInfoCount), call.fence);
}

void signal_semaphore(Model& model, args::vkSignalSemaphore& call) {
  auto* timeline = model.find<Semaphore>(call.pSignalInfo->semaphore);
  if (!timeline) return;
  timeline->reached = std::max(timeline->reached, call.pSignalInfo->value);
  timeline->reachable = std::max(timeline->reachable, timeline->reached);
  update_runnable(model, *timeline->device);
}

template <class Args, bool kIsSet>
void change_event(Model& model, Args& call) {
  auto* event = model.find<Event>(call.event);
  if (!event) return;
  event->is_set = event->is_set_by_host = kIsSet;
  update_runnable(model, *event->device);
}

void create_query_pool(Model& model, args::vkCreateQueryPool& call) {
  QueryPool& pool = model.created<QueryPool>(call.pQueryPool);
  pool.query_type = call.pCreateInfo->queryType;
  pool.count = call.pCreateInfo->queryCount;
  if (pool.query_type == VK_QUERY_TYPE_PIPELINE_STATISTICS)
    pool.values_per_query = std::popcount(call.pCreateInfo->pipelineStatistics);
  if (pool.query_type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) pool.values_per_query = 2;
  if (const auto* counters = find_in_chain<VkQueryPoolPerformanceCreateInfoKHR>(call.pCreateInfo->pNext))
    pool.values_per_query = 2 * counters->counterIndexCount;
}

void restore_signal(Model& model, format::SignalState& state) {
  if (auto* fence = model.find<Fence>(state.object)) fence->is_submitted = state.value != kUnsignaled;

  if (auto* event = model.find<Event>(state.object)) {
    event->is_set = state.value != kUnsignaled;
    event->is_set_by_host = state.value == kSetByHost;
  }

  auto* semaphore = model.find<Semaphore>(state.object);
  if (semaphore && semaphore->is_timeline) semaphore->reached = semaphore->reachable = state.value;
  if (semaphore && !semaphore->is_timeline) semaphore->is_submitted = state.value != kUnsignaled;
}

void reset_fences(Model& model, args::vkResetFences& call) {
  for (VkFence decoded : elements(call.pFences, call.fenceCount)) {
    if (auto* fence = model.find<Fence>(decoded)) {
      fence->after.clear();
      fence->is_submitted = false;
    }
  }
}

void see_signaled(Model& model, VkFence decoded) {
  if (const auto* fence = model.find<Fence>(decoded)) learn_done(model, fence->after);
}

void see_value(Model& model, VkSemaphore decoded, uint64_t value) {
  auto* timeline = model.find<Semaphore>(decoded);
  if (!timeline) return;
  learn_reached(model, *timeline, value);
  update_runnable(model, *timeline->device);
}

void wait_for_fences(Model& model, args::vkWaitForFences& call) {
  for (const uint32_t index : waited_for(call)) see_signaled(model, call.pFences[index]);
}

void get_fence_status(Model& model, args::vkGetFenceStatus& call) {
  if (call.result == VK_SUCCESS) see_signaled(model, call.fence);
}

void wait_semaphores(Model& model, args::vkWaitSemaphores& call) {
  for (const uint32_t index : waited_for(call)) {
    see_value(model, call.pWaitInfo->pSemaphores[index], call.pWaitInfo->pValues[index]);
  }
}

void get_counter(Model& model, args::vkGetSemaphoreCounterValue& call) {
  if (call.pValue) see_value(model, call.semaphore, *call.pValue);
}

void see_idle(Model& model, const Queue& queue) {
  learn_done(model, {{Milestone{queue.id, queue.submitted}}});
}

void wait_queue(Model& model, args::vkQueueWaitIdle& call) {
  if (const auto* queue = model.find<Queue>(call.queue)) see_idle(model, *queue);
}

void wait_device(Model& model, args::vkDeviceWaitIdle& call) {
  if (const auto* device = model.find<Device>(call.device)) {
    for (const Queue* queue : device->queues) see_idle(model, *queue);
  }
}

std::vector<uint32_t> indices_of_signaled(VkResult result, bool is_all, uint32_t count,
                                          std::span<const uint32_t> signaled) {
  std::vector<uint32_t> indices;
  if (result != VK_SUCCESS) return indices;
  for (uint32_t i = 0; i < count; ++i) {
    if (is_all || count == 1 || std::find(signaled.begin(), signaled.end(), i) != signaled.end()) indices.push_back(i);
  }
  return indices;
}

}  // namespace

void Semaphore::consume(std::vector<Milestone>& waiter) {
  waiter.insert(waiter.end(), after.begin(), after.end());
  after.clear();
  is_submitted = false;
}

std::vector<uint32_t> waited_for(const args::vkWaitForFences& call) {
  return indices_of_signaled(call.result, call.waitAll, call.pFences ? call.fenceCount : 0,
                             elements(call.pSignaled, call.signaledCount));
}

std::vector<uint32_t> waited_for(const args::vkWaitSemaphores& call) {
  const VkSemaphoreWaitInfo& info = *call.pWaitInfo;
  return indices_of_signaled(call.result, (info.flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0,
                             info.pSemaphores && info.pValues ? info.semaphoreCount : 0,
                             elements(call.pSignaled, call.signaledCount));
}

constinit const Updates kQueueUpdates =
    Updates::of<get_queue, get_queue2, create_fence, create_semaphore, import_semaphore, export_semaphore,
                submit<args::vkQueueSubmit>, submit<args::vkQueueSubmit2>, bind_sparse, signal_semaphore,
                change_event<args::vkSetEvent, true>, change_event<args::vkResetEvent, false>, reset_fences,
                wait_for_fences, get_fence_status, wait_semaphores, get_counter, wait_queue, wait_device,
                create_query_pool, restore_signal, begin_label, end_label>();

}  // namespace reprise::state
