// The images that live for part of one frame on the graphics queue. Those whose lives do not meet share memory:
//
//                 shadow   lit      bloom    tone map   output
//   allocation 1  shadow map ----   bloom -----------
//   allocation 2           depth             picture ---------
//   allocation 3           samples
//   allocation 4           radiance -----------------
//
// There is one set for all frames in flight, so each image's first barrier waits for the last user of its memory.
#pragma once

#include <vulkan/vulkan.h>

#include "tests/demo/gpu/image.h"

namespace reprise::demo {

struct Transients {
  Transients(const Device& device, VkExtent2D size);

  Image shadow_map;
  Image depth;
  // The multisampled color of the lit pass, which it resolves into `radiance`.
  Image samples;
  Image radiance;
  // Its mip 0 is half the picture's size.
  Image bloom;
  // RGBA8, sRGB-encoded.
  Image picture;
};

}  // namespace reprise::demo
