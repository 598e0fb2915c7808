#pragma once

#include "executor/api/handle.h"
#include "executor/shader/resources.h"

namespace reprise::executor {

// A set is one array of Descriptor, with its bindings in order. An inline block takes one, which points to its bytes.
struct SetLayout {
  struct Binding {
    bool is_inline() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }

    uint32_t number;
    VkDescriptorType type;
    uint32_t count;  // of descriptors, or of an inline block's bytes
    bool is_variable = false;
    std::vector<Ref<Sampler>> immutable_samplers;

    uint32_t first = 0;
    uint32_t first_dynamic = BindingPlace::kNotDynamic;
  };

  explicit SetLayout(const VkDescriptorSetLayoutCreateInfo& info);

  // Null if it has no descriptors there.
  const Binding* find(uint32_t number) const;

  std::vector<Binding> bindings;  // without the empty ones
  uint32_t dynamic_count = 0;
};

struct PipelineLayout {
  explicit PipelineLayout(const VkPipelineLayoutCreateInfo& info);

  std::vector<Ref<const SetLayout>> sets;  // some may be null
};

}  // namespace reprise::executor
