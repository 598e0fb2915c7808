// What a command buffer has bound as it executes.
#pragma once

#include <map>

#include "format/codec/record.h"
#include "state/model.h"
#include "state/pipelines.h"

namespace reprise::state {

struct BoundSet {
  // As the call has it: the element may run on into the following bindings.
  struct Push {
    uint32_t binding;
    uint32_t element;
    Descriptor descriptor;
  };

  // With the descriptor's dynamic offset, if it has one.
  Descriptor offset(Descriptor descriptor, const SetLayout::Binding& binding, uint64_t element) const;

  const DescriptorSet* set = nullptr;
  std::vector<uint32_t> dynamic_offsets;

  // Instead of a set. The layout that a push names may have been destroyed since, so pushes find their places when
  // shaders use them.
  std::vector<Push> pushes;
  DescriptorArray pushed;
};

struct BindPoint {
  // As the shaders see a set. Null if nothing is bound there.
  const DescriptorArray* descriptors(uint32_t set);

  const Pipeline* pipeline = nullptr;
  std::vector<BoundSet> sets;
};

struct BoundBuffer {
  ObjectId buffer{};
  Range range;
  uint64_t stride = 0;  // or the size of an index
};

// It points to objects of the model, so none may be destroyed while it is used.
struct Bindings {
  // What a command has bound.
  struct Change {
    enum class Kind : uint8_t { kNothing, kPipeline, kSets, kPushes, kVertices, kIndices, kFeedback };

    Kind kind = Kind::kNothing;
    VkPipelineBindPoint point{};
    Range slots;
    size_t push_count = 0;  // the last of the set's `pushes`
  };

  // Of sets and vertex buffers: far more than any device allows.
  static constexpr uint32_t kMostSlots = 64;

  // Takes any decoded command.
  Change apply(const Model& model, const format::Record& command);

  std::map<VkPipelineBindPoint, BindPoint> points;
  std::vector<BoundBuffer> vertices;
  BoundBuffer indices;
  std::vector<BoundBuffer> feedback;
};

}  // namespace reprise::state
