#pragma once

#include "state/scratch.h"

namespace reprise::snapshot {

// These make objects that the scratch owns, and throw Error.

VkPipelineShaderStageCreateInfo make_stage(state::Scratch& scratch, VkShaderStageFlagBits stage,
                                           std::span<const uint32_t> code);

// A pipeline whose first three vertices cover all of `extent`. `info` has the rest: the layout, the pass, the dynamic
// state, what follows rasterization, and the fragment stage if there is one.
VkPipeline make_covering_pipeline(state::Scratch& scratch, VkGraphicsPipelineCreateInfo info, VkExtent2D extent,
                                  VkSampleCountFlagBits samples);

}  // namespace reprise::snapshot
