#include "capture_layer/handle_map.h"

namespace reprise::layer {
namespace {

constexpr size_t kFirstSize = 1024;
constexpr size_t kRemembered = 16384;

}  // namespace

// Makes the readers that overlap it try again.
class HandleMap::Change {
 public:
  explicit Change(std::atomic<uint64_t>& version) : version_(version) {
    version_.fetch_add(1, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
  }
  ~Change() { version_.fetch_add(1, std::memory_order_release); }

 private:
  std::atomic<uint64_t>& version_;
};

HandleMap::Key HandleMap::Key::of(const state::Object& object) {
  return of(object.device ? object.device->id : ObjectId::kNone, object.type, object.handle);
}

void HandleMap::Slot::set(Key key, state::Object* value) {
  handle.store(key.handle, std::memory_order_relaxed);
  scope.store(key.scope, std::memory_order_relaxed);
  object.store(value, std::memory_order_relaxed);
}

HandleMap::HandleMap() : dead_(kRemembered) {
  table_ = &tables_.emplace_back(kFirstSize);
}

state::Object* HandleMap::find_to_destroy(Key key) const {
  const auto others = behind_.find(key);
  return others == behind_.end() || others->second.back()->is_retrieved ? find(key) : others->second.back();
}

ObjectId HandleMap::recall(Key key) const {
  const std::lock_guard lock(dead_mutex_);
  for (size_t age = 1; age <= std::min(dead_count_, kRemembered); ++age) {
    const auto& [dead_key, id] = dead_[(dead_count_ - age) % kRemembered];
    if (dead_key == key) return id;
  }
  return ObjectId::kUnknown;
}

void HandleMap::remember(Key key, ObjectId id) {
  const std::lock_guard lock(dead_mutex_);
  dead_[dead_count_++ % kRemembered] = {key, id};
}

void HandleMap::insert(state::Object& object) {
  if (2 * (size_ + 1) > table_.load()->slots.size()) grow();

  const Key key = Key::of(object);
  Table& table = *table_;
  Slot& slot = table.slots[table.probe(key)];
  state::Object* existing = slot.object;
  if (existing && !existing->is_retrieved) {
    behind_[key].push_back(&object);
    return;
  }

  // A retrieved object can go without a call that says so, and then its value is free for another.
  if (existing) behind_[key].push_back(existing);
  size_ += existing ? 0 : 1;
  const Change change(version_);
  slot.set(key, &object);
}

void HandleMap::erase(state::Object& object) {
  const Key key = Key::of(object);
  Table& table = *table_;
  const size_t index = table.probe(key);
  const auto others = behind_.find(key);

  if (others == behind_.end()) {
    if (table.slots[index].object == &object) vacate(index);
    remember(key, object.id);
    return;
  }

  if (table.slots[index].object == &object) {
    const Change change(version_);
    table.slots[index].set(key, others->second.back());
    others->second.pop_back();
  } else {
    std::erase(others->second, &object);
  }
  if (others->second.empty()) behind_.erase(others);
}

// Moves back each later entry that would otherwise be cut off from its home.
void HandleMap::vacate(size_t index) {
  Table& table = *table_;
  const Change change(version_);
  for (size_t next = (index + 1) & table.mask; table.slots[next].handle != 0; next = (next + 1) & table.mask) {
    const Slot& later = table.slots[next];
    if (((next - table.home(later.key())) & table.mask) < ((next - index) & table.mask)) continue;
    table.slots[index].set(later.key(), later.object);
    index = next;
  }
  table.slots[index].set({}, nullptr);
  --size_;
}

void HandleMap::grow() {
  const Table& old = *table_;
  Table& larger = tables_.emplace_back(2 * old.slots.size());
  for (const Slot& slot : old.slots) {
    if (slot.handle != 0) larger.slots[larger.probe(slot.key())].set(slot.key(), slot.object);
  }
  const Change change(version_);
  table_ = &larger;
}

}  // namespace reprise::layer
