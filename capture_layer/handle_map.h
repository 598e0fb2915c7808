#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "state/object.h"

namespace reprise::layer {

// Finds the object behind a driver's handle. The program keeps the driver's own handles, so these are not unique: two
// devices may use one value, and so may two equal objects, or a retired swapchain's image and a new one.
//
// Any thread may call `find` and `recall` at any time, and `find` takes no lock. The rest needs the recorder's lock.
class HandleMap {
 public:
  struct Key {
    // `device` is ignored for a type that does not belong to one.
    static Key of(ObjectId device, VkObjectType type, uint64_t handle);
    static Key of(const state::Object& object);
    auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14

    uint64_t handle;
    uint64_t scope;  // the device and the type
  };

  HandleMap();

  // Of equal objects, the oldest.
  state::Object* find(Key key) const;
  // Of equal objects, the newest, so that the one which calls have been naming lives longest.
  state::Object* find_to_destroy(Key key) const;
  // The id of an object that was destroyed not long ago, or kUnknown.
  ObjectId recall(Key key) const;

  // It changes whenever what `find` returns may.
  uint64_t version() const { return version_.load(std::memory_order_acquire); }

  void insert(state::Object& object);
  void erase(state::Object& object);

 private:
  struct Slot {
    std::atomic<uint64_t> handle;  // 0 when the slot is free
    std::atomic<uint64_t> scope;
    std::atomic<state::Object*> object;

    Key key() const { return {handle.load(std::memory_order_relaxed), scope.load(std::memory_order_relaxed)}; }
    void set(Key key, state::Object* value);
  };

  // Open addressing with linear probing, at most half full.
  struct Table {
    explicit Table(size_t size) : slots(size), mask(size - 1) {}
    size_t home(Key key) const { return ((key.handle ^ key.scope) * 0x9E3779B97F4A7C15 >> 32) & mask; }
    // The slot that has the key, or the free one where it would go.
    size_t probe(Key key) const;

    std::vector<Slot> slots;
    size_t mask;
  };

  class Change;

  void grow();
  void vacate(size_t index);
  void remember(Key key, ObjectId id);

  std::atomic<uint64_t> version_ = 0;  // odd during a change
  std::atomic<Table*> table_;
  std::deque<Table> tables_;  // a reader may still be in an old one
  size_t size_ = 0;
  std::map<Key, std::vector<state::Object*>> behind_;  // those that `find` does not return, the next in line last

  mutable std::mutex dead_mutex_;
  std::vector<std::pair<Key, ObjectId>> dead_;  // a ring
  size_t dead_count_ = 0;
};

inline HandleMap::Key HandleMap::Key::of(ObjectId device, VkObjectType type, uint64_t handle) {
  switch (type) {
    case VK_OBJECT_TYPE_INSTANCE:
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE:
    case VK_OBJECT_TYPE_DEVICE:
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_DISPLAY_KHR:
    case VK_OBJECT_TYPE_DISPLAY_MODE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT: device = ObjectId::kNone; break;
    default: break;
  }
  return {handle, number(device) << 32 | static_cast<uint32_t>(type)};
}

inline size_t HandleMap::Table::probe(Key key) const {
  size_t index = home(key);
  for (size_t tried = 0; tried < mask; ++tried, index = (index + 1) & mask) {
    const Key found = slots[index].key();
    if (found == key || found.handle == 0) break;
  }
  return index;
}

inline state::Object* HandleMap::find(Key key) const {
  while (true) {
    const uint64_t version = version_.load(std::memory_order_acquire);
    const Table& table = *table_.load(std::memory_order_acquire);
    state::Object* object = table.slots[table.probe(key)].object.load(std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_acquire);
    if (version % 2 == 0 && version_.load(std::memory_order_relaxed) == version) return object;
    std::this_thread::yield();
  }
}

}  // namespace reprise::layer
