// Turns the calls that submit work into batches.
#include "analysis/commands/recording.h"
#include "analysis/world.h"
#include "format/text/escape.h"
#include "state/queues.h"
#include "state/submit_info.h"

namespace reprise::analysis {
namespace {

// Marks it as in use by the batch. Null if it does not exist.
const state::Semaphore* use_semaphore(World& world, const Batch& batch, VkSemaphore handle) {
  const auto* semaphore = world.model.find<state::Semaphore>(handle);
  if (semaphore && batch.command->batch != 0) Tracked::of(*semaphore).add_use(batch.command, Certainty::kCertain);
  return semaphore;
}

// Only a value below this one could be signaled from elsewhere, and that would not end the wait.
void check_own_wait(World& world, QueueState& queue, const Batch& batch, const state::Semaphore& semaphore,
                    uint64_t value) {
  const Timeline& timeline = *tracked<TrackedSemaphore>(semaphore).timeline;
  if (semaphore.is_external || timeline.releasing(value)) return;

  const auto is_for_it = [&](const SemaphoreUse& wait) {
    return wait.semaphore == semaphore.id && wait.value == value;
  };
  const auto waiter = std::ranges::find_if(
      queue.waiting, [&](const Batch& each) { return std::ranges::any_of(each.waits, is_for_it); });
  if (waiter == queue.waiting.end()) return;

  // Its commands never run, and so race with nothing.
  waiter->recordings.clear();

  world.findings.add(
      {.kind = Kind::kDeadlock,
       .subject = world.subject_of(semaphore),
       .first = Site{*batch.command, "signals"},
       .second = {*waiter->command, "waits"},
       .explanation = {fmt::format("call {} would signal the value {}, but is behind the wait on the same queue",
                                   number(batch.command->call), value),
                       "submit the signal to a queue that does not wait for it, or before the wait"}});
}

void add_signal(World& world, QueueState& queue, Batch& batch, VkSemaphore handle, uint64_t value,
                VkPipelineStageFlags2 stages, const MaskPlace& place) {
  const state::Semaphore* semaphore = use_semaphore(world, batch, handle);
  if (!semaphore) return;

  const auto signal =
      std::make_shared<Signal>(Signal{.command = batch.command, .value = value, .stages = stages, .place = place});
  const Ref<Timeline>& timeline = tracked<TrackedSemaphore>(*semaphore).timeline;
  batch.signals.push_back({semaphore->id, timeline, signal, value});
  if (timeline) {
    check_own_wait(world, queue, batch, *semaphore, value);
  } else {
    set_signal(world, *semaphore, signal);
  }
}

template <class Info>
void add_semaphores(World& world, QueueState& queue, Batch& batch, const Info& info, uint32_t index) {
  const CallIndex call = batch.command->call;
  uint32_t waits = 0;
  uint32_t signals = 0;
  state::for_each_semaphore(info, [&](VkSemaphore semaphore, uint64_t value, state::SemaphoreUse use) {
    const bool is_wait = use == state::SemaphoreUse::kWait;
    const uint32_t own = is_wait ? waits++ : signals++;
    VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    MaskPlace place;
    if constexpr (std::is_same_v<Info, VkSubmitInfo2>) {
      stages = (is_wait ? info.pWaitSemaphoreInfos : info.pSignalSemaphoreInfos)[own].stageMask;
      place = {call,
               is_wait ? "pSubmits[{}].pWaitSemaphoreInfos[{}]." : "pSubmits[{}].pSignalSemaphoreInfos[{}].",
               {index, own}};
    } else if constexpr (std::is_same_v<Info, VkSubmitInfo>) {
      if (is_wait && info.pWaitDstStageMask) {
        stages = info.pWaitDstStageMask[own];
        place = {call, "pSubmits[{}].pWaitDstStageMask[{}]", {index, own}, MaskForm::kOriginal};
      }
    }
    is_wait ? add_wait(world, batch, semaphore, value, stages, place)
            : add_signal(world, queue, batch, semaphore, value, stages, place);
  });
}

void add_commands(World& world, Batch& batch, VkCommandBuffer handle) {
  const auto* buffer = world.model.find<state::CommandBuffer>(handle);
  if (!buffer) return;

  auto& kept = tracked<TrackedCommandBuffer>(*buffer);
  if (!kept.allows_simultaneous_use) check_reuse(world, *buffer, "submitted");
  kept.add_use(batch.command, Certainty::kCertain);
  if (kept.recording) batch.recordings.push_back(kept.recording);
}

void add_fence(World& world, Batch& batch, VkFence handle) {
  const auto* fence = world.model.find<state::Fence>(handle);
  if (!fence) return;

  check_reuse(world, *fence, "submitted");
  auto& kept = tracked<TrackedFence>(*fence);
  kept.add_use(batch.command, Certainty::kCertain);
  kept.signal = batch.fence = std::make_shared<Signal>(Signal{.command = batch.command});
}

template <class Info>
void submit_batches(World& world, VkQueue handle, std::span<const Info> infos, VkFence fence) {
  QueueState* queue = TrackedDevice::queue_of(world, handle);
  if (!queue) return;

  TrackedDevice& device = TrackedDevice::of(*world.model.find(queue->id));
  world.advice.note_submit(world);
  for (uint32_t index = 0; index < infos.size(); ++index) {
    Batch batch = begin_batch(world, device, *queue);
    add_semaphores(world, *queue, batch, infos[index], index);
    state::for_each_command_buffer(infos[index],
                                   [&](VkCommandBuffer commands) { add_commands(world, batch, commands); });
    queue->waiting.push_back(std::move(batch));
  }
  if (infos.empty()) queue->waiting.push_back(begin_batch(world, device, *queue));
  add_fence(world, queue->waiting.back(), fence);
  run_ready_batches(world, device);
}

template <class Args>
void submit(World& world, Args& call) {
  submit_batches(world, call.queue, elements(call.pSubmits, call.submitCount), call.fence);
}

void bind_sparse(World& world, args::vkQueueBindSparse& call) {
  for (const VkBindSparseInfo& info : elements(call.pBindInfo, call.bindInfoCount)) {
    if (info.imageBindCount + info.imageOpaqueBindCount != 0)
      world.findings.note_unchecked("the aliases of sparse images: each is taken to have memory of its own");
  }
  submit_batches(world, call.queue, elements(call.pBindInfo, call.bindInfoCount), call.fence);
}

void create_semaphore(World& world, args::vkCreateSemaphore& call) {
  const auto& semaphore = world.model.created<state::Semaphore>(call.pSemaphore);
  if (!semaphore.is_timeline) return;

  const auto initial = std::make_shared<Signal>(Signal{.has_run = true, .value = semaphore.reached});
  tracked<TrackedSemaphore>(semaphore).timeline = std::make_shared<Timeline>(Timeline{{initial}});
}

void begin_label(World& world, args::vkQueueBeginDebugUtilsLabelEXT& call) {
  if (QueueState* queue = TrackedDevice::queue_of(world, call.queue))
    queue->queue_labels.push(format::or_empty(call.pLabelInfo->pLabelName));
}

void end_label(World& world, args::vkQueueEndDebugUtilsLabelEXT& call) {
  if (QueueState* queue = TrackedDevice::queue_of(world, call.queue)) queue->queue_labels.pop();
}

}  // namespace

Batch begin_batch(World& world, TrackedDevice& device, QueueState& queue) {
  Command command = *world.host_command();
  command.submit = command.call;
  command.queue = queue.id;
  command.lane = queue.order.lane();
  const format::RecordId call = world.record->id();
  const bool has_commands = call != format::RecordId::vkQueuePresentKHR && call != format::RecordId::vkQueueBindSparse;
  command.batch = has_commands ? ++queue.submitted : 0;
  command.queue_label = queue.queue_labels.top();
  return {std::make_shared<Command>(std::move(command)), device.host_at_submit()};
}

void add_wait(World& world, Batch& batch, VkSemaphore handle, uint64_t value, VkPipelineStageFlags2 stages,
              const MaskPlace& place) {
  const state::Semaphore* semaphore = use_semaphore(world, batch, handle);
  if (!semaphore) return;

  auto& kept = tracked<TrackedSemaphore>(*semaphore);
  batch.waits.push_back({semaphore->id, kept.timeline, std::exchange(kept.signal, nullptr), value, stages, place,
                         semaphore->is_external});
  if (semaphore->is_external)
    return world.findings.note_unchecked("the work of other processes, which shared semaphores wait for");
  if (kept.timeline || batch.waits.back().signal) return;

  world.findings.add({.kind = Kind::kDeadlock,
                      .subject = world.subject_of(*semaphore),
                      .second = {*batch.command, "waits"},
                      .explanation = {"a binary semaphore's signal must be submitted before its wait, and each signal "
                                      "releases one wait; this one has none",
                                      fmt::format("signal it before call {}, or use a timeline semaphore",
                                                  number(batch.command->call))}});
}

constinit const Steps kSubmitSteps = Steps::of<submit<args::vkQueueSubmit>, submit<args::vkQueueSubmit2>, bind_sparse,
                                               create_semaphore, begin_label, end_label>();

}  // namespace reprise::analysis
