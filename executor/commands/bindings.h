#pragma once

#include "executor/objects/pipeline.h"
#include "executor/queues/recording.h"
#include "executor/raster/transform_feedback.h"

namespace reprise::executor {

// A value that commands change, and the copy of it that the recording holds for draws and dispatches to share.
template <class T>
class Shared {
 public:
  const T& value() const { return value_; }
  T& change() {
    stored_ = nullptr;
    return value_;
  }

  // `complete(value)` gives what is to be stored.
  template <class Complete = std::identity>
  const T* stored(Recording& recording, Complete complete = {}) {
    if (!stored_) stored_ = recording.store<T>(complete(value_));
    return stored_;
  }

 private:
  T value_;
  const T* stored_ = nullptr;
};

// What a command buffer has bound so far. Its recording keeps all of it alive.
struct Bindings {
  struct BindPoint {
    const Pipeline* pipeline = nullptr;
    Shared<Resources> resources;
    const DescriptorSet* pushed[kMaxSets] = {};
  };

  // Throws Error for any other than these two.
  BindPoint& at(VkPipelineBindPoint point);

  BindPoint graphics;
  BindPoint compute;

  // These two hold what was set dynamically. The rest comes from the pipeline when they are stored.
  Shared<GraphicsState> state;
  Shared<VertexStreams> streams;
  IndexStream indices;
  TransformFeedback feedback;
};

}  // namespace reprise::executor
