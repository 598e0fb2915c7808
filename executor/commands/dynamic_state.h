#pragma once

#include "executor/objects/pipeline.h"

namespace reprise::executor {

// The pipeline's state, with the parts that it leaves dynamic taken from `dynamic`. Throws Error for a part that we
// lack.
GraphicsState with_dynamic_state(const Pipeline& pipeline, const GraphicsState& dynamic);

StencilOperations stencil_operations(VkStencilOp on_fail, VkStencilOp on_pass, VkStencilOp on_depth_fail,
                                     VkCompareOp compare);

}  // namespace reprise::executor
