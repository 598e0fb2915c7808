#pragma once

#include <map>

#include "capture_layer/memory/watch.h"

namespace reprise::layer {

// The watches of one device's host-visible allocations. All of it needs the recorder's lock.
class Watches : public state::Companion {
 public:
  explicit Watches(const state::Device& device) : device_(device) {}
  static Watches& of(const state::Device& device) { return *device.companion_as<Watches>(); }

  void add(state::Memory& memory, const Mapping& mapping, ThreadLog& log);

  void collect(ThreadLog& log);
  void settle(ThreadLog& log);
  void doubt(ThreadLog& log);
  void sleep();
  // Notes what the queue's batches after number `last_known` will write.
  void expect_writes(const state::Model& model, const state::Queue& queue, uint64_t last_known);

  // It changes when the host learns something.
  uint64_t batches_done() const;

  // For Watch.
  std::unique_ptr<PageTracker> track(std::byte* bytes, uint64_t size, ThreadLog& log);
  bool device_is_cpu() const { return device_.physical().properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU; }
  void start_collecting(const state::Memory& memory) { ever_mapped_[memory.id] = memory.companion_as<Watch>(); }
  void forget(const state::Memory& memory);

 private:
  const state::Device& device_;
  // By id, so that their writes come in the same order in every run.
  std::map<ObjectId, Watch*> ever_mapped_;
  std::map<ObjectId, Watch*> with_pending_;
  std::optional<std::shared_ptr<const WriteProtection>> kernel_;  // opened when first needed
};

}  // namespace reprise::layer
