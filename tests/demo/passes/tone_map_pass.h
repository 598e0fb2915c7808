// Graphics queue: adds the bloom to the radiance and maps the sum to 8 bits. Leaves the picture ready to copy or blit.
#pragma once

#include "tests/demo/gpu/pipeline.h"
#include "tests/demo/passes/transients.h"

namespace reprise::demo {

class ToneMapPass {
 public:
  ToneMapPass(const Device& device, const Transients& images);

  void record(Commands& commands) const;

 private:
  const Image& picture_;
  Owned<VkSampler> bilinear_;
  RenderTarget target_;
  Bindings bindings_;
  Pipeline pipeline_;
};

}  // namespace reprise::demo
