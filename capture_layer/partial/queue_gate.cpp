#include "capture_layer/partial/queue_gate.h"

#include <algorithm>

#include "capture_layer/memory/transfer_queue.h"
#include "capture_layer/recorder.h"

namespace reprise::layer {
namespace {

// A turn lasts for one present, or until a queue is idle.
constexpr std::chrono::seconds kPatience(2);

// The model cannot tell when another process signals, nor whether the host is to set an event at all.
bool waits_for_the_unseen(const state::Model& model, const state::Queue* queue) {
  const auto is_external = [&](const state::TimelineValue& wait) {
    const auto* timeline = model.find<state::Semaphore>(wait.semaphore);
    return timeline && timeline->is_external;
  };
  return queue->is_blocked() && std::ranges::any_of(queue->pending, [&](const state::SubmittedBatch& batch) {
           return batch.number > queue->runnable &&
                  (!batch.host_events.empty() || std::ranges::any_of(batch.waits, is_external));
         });
}

}  // namespace

QueueGate::Turn::Turn(QueueGate& gate, VkQueue queue) : gate_(gate), queue_(queue) {
  std::unique_lock lock(gate.mutex_);
  gate.changed_.wait(lock, [&] { return !gate.is_closed_ && gate.busy_.insert(queue).second; });
}

QueueGate::Turn::~Turn() {
  const std::lock_guard lock(gate_.mutex_);
  gate_.busy_.erase(queue_);
  gate_.changed_.notify_all();
}

const state::HeldWork::Held* QueueGate::next_to_release(bool all) {
  // Once recording has stopped, no snapshot will need the queues.
  all |= !recorder_.is_on();

  const std::lock_guard lock(recorder_.mutex);
  has_held_work_ = !held_.empty();
  const state::HeldWork::Held* first = held_.next(true);
  if (!first || all) return first;

  const auto is_unsure = [&](const state::Queue* queue) { return waits_for_the_unseen(recorder_.model, queue); };
  return held_.next(std::ranges::any_of(first->queue->device->queues, is_unsure));
}

void QueueGate::release(bool all) {
  if (!has_held_work_) return;

  const std::lock_guard one_at_a_time(releasing_);
  while (const state::HeldWork::Held* held = next_to_release(all)) {
    const Turn turn(*this, held->queue->handle_as<VkQueue>());
    if (const VkResult result = held->submit(*access.table); result < 0)
      report(fmt::format("work that had been waiting could not be submitted: {}", format::name_of(result)));

    // Until here, later submits are held behind it.
    const std::lock_guard lock(recorder_.mutex);
    held_.remove(*held);
    released_.notify_all();
  }
}

void QueueGate::wait_until_released(VkQueue queue) {
  if (!has_held_work_) return;

  std::unique_lock lock(recorder_.mutex);
  released_.wait(lock, [&] { return !held_.has_any_of(queue); });
}

bool QueueGate::close() {
  std::unique_lock lock(mutex_);
  is_closed_ = true;
  if (changed_.wait_for(lock, kPatience, [&] { return busy_.empty(); })) return true;

  lock.unlock();
  open();
  return false;
}

void QueueGate::wait_idle() const {
  const auto paused = TransferQueue::pause(transfer_);
  format::check(access.table->vkDeviceWaitIdle(access.device), "wait for the device, to take a snapshot");
}

void QueueGate::open() {
  const std::lock_guard lock(mutex_);
  is_closed_ = false;
  changed_.notify_all();
}

}  // namespace reprise::layer
