#include "capture_layer/memory/watches.h"

namespace reprise::layer {
namespace {

constexpr uint64_t kLeastWorthTracking = 128 << 10;

}  // namespace

void Watches::add(state::Memory& memory, const Mapping& mapping, ThreadLog& log) {
  memory.companion = std::make_unique<Watch>(*this, memory, mapping);
  Watch& watch = *memory.companion_as<Watch>();
  if (watch.is_imported()) watch.on_map(log);
}

void Watches::forget(const state::Memory& memory) {
  ever_mapped_.erase(memory.id);
  with_pending_.erase(memory.id);
}

void Watches::collect(ThreadLog& log) {
  for (const auto& [id, watch] : ever_mapped_) {
    if (watch->needs_collecting()) watch->collect(log);
  }
}

void Watches::settle(ThreadLog& log) {
  for (const auto& [id, watch] : with_pending_) watch->settle(log);
  std::erase_if(with_pending_, [](const auto& entry) { return !entry.second->has_pending(); });
}

void Watches::doubt(ThreadLog& log) {
  for (const auto& [id, watch] : with_pending_) watch->doubt(log);
}

void Watches::sleep() {
  for (const auto& [id, watch] : std::exchange(ever_mapped_, {})) watch->sleep();
}

void Watches::expect_writes(const state::Model& model, const state::Queue& queue, uint64_t last_known) {
  for (auto batch = queue.pending.end() - static_cast<ptrdiff_t>(queue.submitted - last_known);
       batch != queue.pending.end(); ++batch) {
    for (const auto& [memory, written] : state::find_device_writes(model, batch->command_buffers)) {
      auto* watch = memory->companion_as<Watch>();
      if (!watch) continue;
      watch->expect({queue.id, batch->number}, written, batch->number > queue.runnable);
      with_pending_[memory->id] = watch;
    }
  }
}

uint64_t Watches::batches_done() const {
  uint64_t sum = 0;
  for (const state::Queue* queue : device_.queues) sum += queue->done;
  return sum;
}

std::unique_ptr<PageTracker> Watches::track(std::byte* bytes, uint64_t size, ThreadLog& log) {
  const Tracker choice = log.recorder().settings().tracker;
  if (choice == Tracker::kCompare || size < kLeastWorthTracking) return nullptr;

  if (!kernel_) kernel_ = WriteProtection::open();
  std::unique_ptr<PageTracker> tracker = *kernel_ ? PageTracker::attach(*kernel_, bytes, size) : nullptr;

  const std::string refusal = *kernel_ ? "the kernel cannot watch this driver's mappings, so they are compared"
                                       : "the kernel tracker needs Linux 6.7 and userfaultfd, so memory is compared";
  if (!tracker && choice == Tracker::kKernel && log.recorder().said.insert(refusal).second) report(refusal);
  return tracker;
}

}  // namespace reprise::layer
