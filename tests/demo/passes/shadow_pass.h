// Graphics queue: draws the solid objects' depth from the sun, and leaves the shadow map ready to sample.
#pragma once

#include "tests/demo/passes/frame.h"
#include "tests/demo/passes/geometry.h"
#include "tests/demo/passes/transients.h"

namespace reprise::demo {

class ShadowPass {
 public:
  ShadowPass(const Device& device, const Transients& images, const Geometry& geometry, const Ring& ring);

  void record(Commands& commands, const Frame& frame) const;

 private:
  const Transients& images_;
  const Geometry& geometry_;
  RenderTarget target_;
  Bindings bindings_;
  Pipeline pipeline_;
};

}  // namespace reprise::demo
