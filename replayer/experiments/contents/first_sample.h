#pragma once

#include "replayer/experiments/contents/scratch.h"

namespace reprise::replayer::contents {

// Records a dispatch that writes sample 0 of each texel to `output`, as a float of depth or a uint32_t of stencil. The
// image is in the layout GENERAL.
void copy_first_samples(Scratch& scratch, const VkImageViewCreateInfo& view, VkExtent2D extent, VkBuffer output);

}  // namespace reprise::replayer::contents
