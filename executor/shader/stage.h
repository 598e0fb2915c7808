#pragma once

#include <memory>

#include "executor/jit/digest.h"
#include "executor/shader/resources.h"

namespace reprise::executor {

struct Shader;

// A shader with the layout that it runs under.
struct Stage {
  // Null if the layout lacks the binding.
  const BindingPlace* find(uint32_t set, uint32_t binding) const {
    for (const BindingPlace& place : places) {
      if (place.set == set && place.binding == binding) return &place;
    }
    return nullptr;
  }

  std::shared_ptr<const Shader> shader;  // null for a stage that the pipeline lacks
  std::vector<BindingPlace> places;
  VkShaderStageFlags watched_as = 0;  // its stage, if it logs what it touches
  bool has_fixed_footprint = false;   // found only if it does
  Digest digest;                      // of all those
};

}  // namespace reprise::executor
