#include "executor/raster/transform_feedback.h"

#include <cstring>

#include "executor/shader/shader.h"

namespace reprise::executor {

void CapturedPrimitives::add(const Draw& draw, uint32_t stream, Vertices vertices) {
  if (runs.empty() || runs.back().draw != &draw || runs.back().stream != stream) runs.push_back({&draw, stream, 0});
  ++runs.back().primitives;

  const VertexLayout& layout = draw.program->layout;
  for (const Vertex* vertex : vertices) {
    const auto* first = reinterpret_cast<const uint32_t*>(vertex) + layout.captured() / sizeof(uint32_t);
    words.insert(words.end(), first, first + layout.captured_words);
  }
}

void TransformFeedback::write(const CapturedPrimitives& captured) {
  const uint32_t* words = captured.words.data();
  for (const auto& [draw, stream, primitives] : captured.runs) {
    const std::span<const Slot> slots = draw->program->last_before_rasterization().shader->captured;
    const uint32_t corners = draw->routines->corners;

    uint32_t strides[kMaxStreams] = {};
    for (const Slot& slot : slots) {
      const Slot::Capture& place = slot.capture;
      if (place.stream == stream && buffers[place.buffer].bytes.data())
        strides[place.buffer] = std::max(strides[place.buffer], place.stride);
    }
    uint64_t fitting = primitives;
    for (uint32_t i = 0; i < kMaxStreams; ++i) {
      const uint64_t size = buffers[i].bytes.size();
      if (strides[i] != 0)
        fitting = std::min(fitting, (size - std::min(size, buffers[i].written)) / (strides[i] * corners));
    }

    for (uint64_t vertex = 0; vertex < fitting * corners; ++vertex) {
      for (size_t i = 0; i < slots.size(); ++i) {
        const Slot::Capture& place = slots[i].capture;
        if (place.stream != stream || strides[place.buffer] == 0) continue;
        const Buffer& buffer = buffers[place.buffer];
        std::memcpy(&buffer.bytes[buffer.written + *place.offset], &words[vertex * slots.size() + i], sizeof(uint32_t));
      }
      for (uint32_t i = 0; i < kMaxStreams; ++i) buffers[i].written += strides[i];
    }
    words += size_t{primitives} * corners * slots.size();
    draw->tally_up(Tally::kPrimitivesWritten + stream, fitting);
    draw->tally_up(Tally::kPrimitivesNeeded + stream, primitives);
  }
}

}  // namespace reprise::executor
