#pragma once

#include <algorithm>
#include <array>

#include "executor/api/handle.h"
#include "executor/raster/draw.h"

namespace reprise::executor {

// Its shaders are checked and simplified when it is made. Machine code is made at first use, when the rest is known.
struct Pipeline {
  bool is_dynamic(VkDynamicState which) const {
    return std::find(dynamic_states.begin(), dynamic_states.end(), which) != dynamic_states.end();
  }

  Stage compute;

  Program program;
  GraphicsState state;
  std::array<uint32_t, kMaxVertexBindings> strides{};
  std::vector<VkDynamicState> dynamic_states;
};

// Fills in all of a graphics pipeline but its shaders.
void read_fixed_functions(const VkGraphicsPipelineCreateInfo& info, Pipeline& pipeline);

}  // namespace reprise::executor
