#pragma once

#include <algorithm>
#include <array>

#include "executor/api/handle.h"
#include "executor/objects/state_parts.h"
#include "executor/raster/draw.h"

namespace reprise::executor {

// Its shaders are checked and simplified when it is made. Machine code is made at first use, when the rest is known.
struct Pipeline {
  bool is_dynamic(VkDynamicState which) const {
    return std::ranges::any_of(dynamic_parts, [&](const StatePart* part) { return part->name == which; });
  }
  // Its own state, with the parts that it leaves dynamic taken from `dynamic`.
  GraphicsState state_with(const GraphicsState& dynamic) const;

  Stage compute;

  VkGraphicsPipelineLibraryFlagsEXT subsets = 0;  // that it has
  bool is_library = false;
  Program program;
  GraphicsState state;
  std::array<uint32_t, kMaxVertexBindings> strides{};
  std::vector<const StatePart*> dynamic_parts;
  bool has_dynamic_strides = false;
};

// Fills in some subsets of a graphics pipeline, all but their shaders. What comes from libraries is there already.
void read_fixed_functions(const VkGraphicsPipelineCreateInfo& info, VkGraphicsPipelineLibraryFlagsEXT subsets,
                          Pipeline& pipeline);

}  // namespace reprise::executor
