#pragma once

#include "executor/objects/layouts.h"

namespace reprise::executor {

struct UpdateTemplate {
  explicit UpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
      : entries(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount),
        bind_point(info.pipelineBindPoint) {}

  std::vector<VkDescriptorUpdateTemplateEntry> entries;
  VkPipelineBindPoint bind_point;  // for pushing
};

// Shaders read its descriptors in place, so an update after binding is seen. The updates throw Error for a descriptor
// that the set lacks.
struct DescriptorSet {
 public:
  DescriptorSet(Ref<const SetLayout> layout, uint32_t variable_count);

  // Of descriptors, or of bytes, in this set.
  uint32_t count_of(const SetLayout::Binding& binding) const {
    return binding.is_variable ? std::min(variable_count_, binding.count) : binding.count;
  }
  BoundSet bound() const { return {descriptors_.data(), static_cast<uint32_t>(descriptors_.size())}; }

  void write(const VkWriteDescriptorSet& write);
  void write(const UpdateTemplate& update, const void* data);
  void copy(const DescriptorSet& source, const VkCopyDescriptorSet& copy);
  // For a push, which leaves the other descriptors as they were.
  void inherit(const DescriptorSet& earlier);

  const Ref<const SetLayout> layout;

 private:
  // One descriptor, or one byte of an inline block.
  struct Place {
    size_t index() const { return binding->first + (binding->is_inline() ? 0 : element); }

    const SetLayout::Binding* binding;
    uint32_t element;
  };

  // What a descriptor points into.
  struct Owners {
    Ref<const void> resource;
    Ref<const Sampler> sampler;
  };

  Place first_place(uint32_t binding, uint32_t element) const;
  // Gives the place, and steps past it. An update runs on into the next bindings.
  Place take(Place& cursor) const;
  void write(const VkDescriptorUpdateTemplateEntry& entry, const void* data);
  void write_one(const Place& place, VkDescriptorType type, const std::byte* source);
  void set_sampler(size_t index, Ref<const Sampler> sampler);

  const uint32_t variable_count_;
  std::vector<Descriptor> descriptors_;
  std::vector<Owners> owners_;
};

}  // namespace reprise::executor
