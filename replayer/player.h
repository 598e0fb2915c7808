#pragma once

#include <atomic>
#include <set>

#include "replayer/live.h"
#include "replayer/replay.h"
#include "replayer/stall_watchdog.h"

namespace reprise::replayer {

class Steering;

// Plays records on a driver. Most calls take the steps of `run`; a handler takes them itself, with edits in between.
class Player {
 public:
  Player(const format::Capture& capture, const Options& options, Observer& observer);
  Player(const Player&) = delete;
  ~Player();

  void play(std::span<const format::Record> records);
  // Waits for the work that is left, and destroys everything.
  void finish();
  // With all that is left in it.
  void destroy_instance(state::Object& instance);

  // The steps, for the record being played. Until `resolve`, its handles hold ids.
  void apply() { model_.apply(*record_); }
  // Returns false, with a warning, if the call names a dead object and can be left out.
  bool resolve();
  // Throws if the driver fails. Gives the new objects their handles.
  void invoke();
  void run();

  // Throws unless the object is alive in the replay.
  template <class T>
  T& get(ObjectId id) const {
    T* object = model_.find<T>(id);
    if (!object || (object->handle == 0 && !object->private_data)) dead_object(id, T::kType);
    return *object;
  }

  template <class T, class Handle>
  T& get(Handle* decoded) const {
    return get<T>(id_of(decoded));
  }
  // Null for VK_NULL_HANDLE.
  template <class T, class Handle>
  Handle* handle_of(Handle* decoded) const {
    return decoded ? get<T>(decoded).template handle_as<Handle*>() : nullptr;
  }
  // The device that the record is dispatched on.
  LiveDevice& device() const;

  // Each text is given once.
  void warn(const std::string& text);

  const format::Record& record() const { return *record_; }
  // These three are for any thread, and for a signal handler. The first is null while there is no replay.
  static const Player* latest() { return latest_.load(); }
  CallIndex current_call() const { return current_call_.load(std::memory_order_relaxed); }
  const format::RecordType* current_type() const { return current_type_.load(std::memory_order_relaxed); }
  const format::Capture& capture() const { return capture_; }
  const Options& options() const { return options_; }
  Observer& observer() const { return observer_; }
  state::Model& model() { return model_; }
  // Null unless the device runs work in an order of its own.
  Steering* schedule() const;
  StallWatchdog& watchdog() { return watchdog_; }
  Summary& summary() { return summary_; }
  uint64_t readbacks() const { return readbacks_; }
  uint64_t count_readback() { return ++readbacks_; }

 private:
  void play_command();
  void play_other();
  void play_device_loss();
  std::string current_place() const;
  state::Object* find_live(const format::HandleSlot& slot) const;
  [[noreturn]] void dead_object(ObjectId id, VkObjectType type) const;

  const format::Capture& capture_;
  const Options& options_;
  Observer& observer_;
  std::vector<bool> is_skipped_;  // by RecordId
  const bool has_snapshot_;       // to restore or to take
  std::set<std::string> warnings_;
  Summary summary_;
  uint64_t readbacks_ = 0;

  const format::Record* record_ = nullptr;
  std::atomic<CallIndex> current_call_{};
  std::atomic<const format::RecordType*> current_type_ = nullptr;
  static inline std::atomic<const Player*> latest_ = nullptr;
  StallWatchdog watchdog_{[this] { return current_place(); }};
  std::unique_ptr<Steering> steering_;
  state::Model model_{destroy_handle};
};

using Handlers = format::Handlers<Player>;

// Each table is in the file of its name in handlers/.
extern const Handlers kInstanceHandlers;
extern const Handlers kDeviceHandlers;
extern const Handlers kMemoryHandlers;
extern const Handlers kResourceHandlers;
extern const Handlers kPipelineHandlers;
extern const Handlers kQueueHandlers;
extern const Handlers kSnapshotHandlers;
extern const Handlers kSwapchainHandlers;

// An object as messages name it: `buffer 12 "vertices"`.
std::string describe(const state::Model& model, ObjectId id, VkObjectType type);

}  // namespace reprise::replayer
