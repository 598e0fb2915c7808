// The meshes on the device: uploaded once through the transfer queue, then drawn by the shadow and lit passes.
#pragma once

#include "tests/demo/gpu/buffer.h"
#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/pipeline.h"
#include "tests/demo/gpu/queue.h"
#include "tests/demo/gpu/ring.h"
#include "tests/demo/passes/frame.h"
#include "tests/demo/scene/meshes.h"

namespace reprise::demo {

class Geometry {
 public:
  Geometry(const Device& device, const Ring& ring, Meshes meshes);

  // Blocks until the graphics queue owns the meshes.
  void upload(Queue& transfer, Queue& graphics, BarrierFault& fault);

  static VertexLayout vertex_layout();

  // Binds the meshes and the frame's objects.
  void bind(const Commands& commands, const Frame& frame) const;
  REPRISE_WRAPPER void draw(const Commands& commands, const Draw& draw) const {
    const MeshRange& range = meshes_.ranges.at(static_cast<size_t>(draw.mesh));
    vkCmdDrawIndexed(commands.get(), range.index_count, draw.object_count, range.first_index, range.vertex_offset,
                     draw.first_object);
  }

 private:
  const Device& device_;
  const Ring& ring_;
  Meshes meshes_;
  // The buffer holds the vertices, then the indices.
  VkDeviceSize index_offset_;
  VkDeviceSize size_;
  Buffer buffer_;
};

}  // namespace reprise::demo
