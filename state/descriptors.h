// Descriptor sets, and the layouts and templates that describe them.
#pragma once

#include <functional>
#include <map>

#include "format/codec/arena.h"
#include "format/codec/wire_buffer.h"
#include "state/object.h"
#include "state/range_set.h"

namespace reprise::state {

// Shared, because sets and pipeline layouts outlive the VkDescriptorSetLayout that they were made with.
struct SetLayout {
  struct Binding {
    bool is_dynamic() const {
      return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    }

    uint32_t number;
    VkDescriptorType type;
    uint32_t count;  // 0 for an inline uniform block, which names no object
    std::vector<ObjectId> immutable_samplers;
    VkDescriptorBindingFlags flags;
    uint64_t first_descriptor;
    uint32_t first_dynamic_offset;
    uint32_t inline_size;  // in bytes
  };

  const Binding* find(uint32_t number) const;
  // Whether their descriptors are of the same kinds and in the same places.
  bool is_like(const SetLayout& other) const;

  std::vector<Binding> bindings;  // sorted by number
  uint64_t descriptor_count = 0;
  uint32_t dynamic_offset_count = 0;
};

// A handle that holds an id, as those of a decoded call do.
template <class Handle>
Handle as_handle(ObjectId id) {
  return reinterpret_cast<Handle>(number(id));
}

struct Descriptor {
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;  // as last written, since a binding may be mutable
  ObjectId object{};                                    // a buffer, a buffer view or an image view
  Range range;                                          // of a buffer
  VkImageLayout layout{};
  ObjectId sampler{};
};

// One element of a decoded write.
Descriptor descriptor_of(const VkWriteDescriptorSet& write, size_t index);
// Whether a shader can write through it.
bool is_writable(VkDescriptorType type);

// The descriptors of a set.
class DescriptorArray {
 public:
  DescriptorArray() = default;
  explicit DescriptorArray(std::shared_ptr<const SetLayout> layout) : layout_(std::move(layout)) {}

  const SetLayout* layout() const { return layout_.get(); }
  // It stops at the last one that was written.
  std::span<const Descriptor> of(const SetLayout::Binding& binding) const;

  std::span<const Descriptor> all() const { return descriptors_; }
  // What would give `set` the same contents, less the descriptors that are not wanted. They point into both.
  std::vector<VkWriteDescriptorSet> as_writes(VkDescriptorSet set, format::Arena& arena,
                                              const std::function<bool(const Descriptor&)>& is_wanted) const;

  void write(const VkWriteDescriptorSet& decoded);
  void write(uint32_t binding, uint32_t element, const Descriptor& descriptor);
  void copy(const DescriptorArray& source, const VkCopyDescriptorSet& decoded);

 private:
  Range locate(uint32_t binding, uint32_t element, uint32_t count) const;
  // None unless the descriptor at this place among all has one.
  ObjectId immutable_sampler_at(uint64_t place) const;
  std::span<Descriptor> grow_to(Range range);
  template <class Visit>
  void for_each_inline_run(uint32_t binding, uint32_t offset, uint64_t size, Visit visit) const;
  void write_inline(uint32_t binding, uint32_t offset, format::Bytes bytes);

  std::shared_ptr<const SetLayout> layout_;
  std::vector<Descriptor> descriptors_;
  std::map<uint32_t, std::vector<std::byte>> inline_blocks_;  // by binding, as far as they were written
};

struct DescriptorSetLayout : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT;
  std::shared_ptr<const SetLayout> layout;
};

struct DescriptorSet : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_DESCRIPTOR_SET;
  DescriptorArray descriptors;
};

struct PipelineLayout : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_PIPELINE_LAYOUT;

  // Null for a set that it lacks.
  const SetLayout* set(uint32_t index) const { return index < sets.size() ? sets[index].get() : nullptr; }

  std::vector<std::shared_ptr<const SetLayout>> sets;
};

struct UpdateTemplate : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE;
  std::vector<VkDescriptorUpdateTemplateEntry> entries;
  VkPipelineBindPoint bind_point{};
};

}  // namespace reprise::state
