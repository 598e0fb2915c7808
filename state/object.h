#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "format/api/dispatch_table.h"

namespace reprise::state {

struct Device;

// What the user of a model keeps with an object. It is destroyed with the object, after the object's children.
struct PrivateData {
  virtual ~PrivateData() = default;
};

// A live Vulkan object. Types that the model knows more about derive from it, and name their type in `kType`.
struct Object {
  virtual ~Object() = default;

  template <class T>
  T* as() {
    return type == T::kType ? static_cast<T*>(this) : nullptr;
  }

  template <class Handle>
  Handle handle_as() const {
    return reinterpret_cast<Handle>(handle);
  }

  template <class T>
  T* private_data_as() const {
    return static_cast<T*>(private_data.get());
  }

  ObjectId id{};
  VkObjectType type{};
  bool is_retrieved = false;  // a query returned it, so it lives as long as its parent
  uint64_t handle = 0;        // the driver's, in this process; the model's user sets it
  Device* device = nullptr;   // of a device: itself
  std::string name;           // from the debug extensions
  std::unique_ptr<PrivateData> private_data;

  // What destroys it implicitly: an instance, a device, a pool or a swapchain. Siblings go from newest to oldest.
  Object* parent = nullptr;
  Object* first_child = nullptr;
  Object* next_sibling = nullptr;
  Object* previous_sibling = nullptr;
};

struct Instance : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_INSTANCE;
  format::Enabled enabled;
};

// As the recording driver described it.
struct PhysicalDevice : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_PHYSICAL_DEVICE;
  bool is_described = false;
  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceMemoryProperties memory{};
  std::vector<VkQueueFamilyProperties> queue_families;
};

struct Queue;

struct Device : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_DEVICE;

  PhysicalDevice& physical() const { return *static_cast<PhysicalDevice*>(parent); }

  format::Enabled enabled;
  std::vector<Queue*> queues;  // those that the program has fetched
  uint64_t turns = 0;          // counts the batches that have become runnable
  uint64_t layout_changes = 0;

  // Of host-visible memory only.
  std::set<ObjectId> addressable_buffers;  // with a device address, and bound to some
  std::set<ObjectId> rebound_memory;       // whose `rebound` has grown since the model's user last emptied this
};

}  // namespace reprise::state
