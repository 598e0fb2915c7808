// Graphics queue: draws the objects, the sky and the embers, and leaves their radiance ready to sample.
#pragma once

#include <vector>

#include "tests/demo/passes/frame.h"
#include "tests/demo/passes/geometry.h"
#include "tests/demo/passes/particle_pass.h"
#include "tests/demo/passes/stream_pass.h"
#include "tests/demo/passes/transients.h"

namespace reprise::demo {

class LitPass {
 public:
  struct Inputs {
    const Transients& images;
    const Geometry& geometry;
    const Ring& ring;
    const StreamPass& stream;
    const ParticlePass& particles;
  };

  LitPass(const Device& device, const Inputs& inputs);

  // Its batch must wait for the frame's stream and particle passes.
  void record(Commands& commands, const Frame& frame) const;

 private:
  void prepare_attachments(Commands& commands) const;
  void draw_objects(const Commands& commands, const Frame& frame) const;
  void draw_sky(const Commands& commands) const;
  void draw_embers(const Commands& commands) const;

  Inputs inputs_;
  Owned<VkSampler> bilinear_;
  Owned<VkSampler> depth_compare_;
  RenderTarget target_;
  Bindings bindings_;
  // Indexed by Material.
  std::vector<Pipeline> materials_;
  Pipeline sky_;
  Pipeline embers_;
};

}  // namespace reprise::demo
