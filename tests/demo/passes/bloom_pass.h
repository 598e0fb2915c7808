// Graphics queue: blurs the brightest radiance down a mip chain and back up, and leaves mip 0 ready to sample.
#pragma once

#include <vector>

#include "tests/demo/gpu/pipeline.h"
#include "tests/demo/passes/transients.h"

namespace reprise::demo {

class BloomPass {
 public:
  BloomPass(const Device& device, const Transients& images);

  void record(Commands& commands) const;

 private:
  void downsample_into(Commands& commands, uint32_t mip) const;
  void upsample_into(Commands& commands, uint32_t mip) const;

  const Image& bloom_;
  Owned<VkSampler> bilinear_;
  // One for each mip. The first kind discards the mip's contents, and the second keeps them.
  std::vector<RenderTarget> downsample_targets_;
  std::vector<RenderTarget> upsample_targets_;
  // Set 0 samples the radiance, and set n + 1 samples mip n.
  Bindings bindings_;
  Pipeline downsample_;
  Pipeline upsample_;
};

}  // namespace reprise::demo
