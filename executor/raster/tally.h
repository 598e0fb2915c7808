#pragma once

#include <array>
#include <atomic>

#include "executor/capacities.h"

namespace reprise::executor {

// What a queue's work has come to, counted while a query is listening. A query's result is a difference.
class Tally {
 public:
  // The first are in the order of VkQueryPipelineStatisticFlagBits. The last three have a counter for each stream.
  enum Counter : uint32_t {
    kInputVertices,
    kInputPrimitives,
    kVertexInvocations,
    kGeometryInvocations,
    kGeometryPrimitives,
    kClippingInvocations,
    kClippingPrimitives,
    kFragmentInvocations,
    kControlPatches,
    kEvaluationInvocations,
    kComputeInvocations,
    kPrimitivesWritten,
    kPrimitivesNeeded = kPrimitivesWritten + kMaxStreams,
    kPrimitivesGenerated = kPrimitivesNeeded + kMaxStreams,
    kCounters = kPrimitivesGenerated + kMaxStreams,
  };
  using Counts = std::array<uint64_t, kCounters>;

  void add(uint32_t counter, uint64_t count) { counts_[counter].fetch_add(count, std::memory_order_relaxed); }
  Counts counts() const {
    Counts copy;
    std::copy(counts_.begin(), counts_.end(), copy.begin());
    return copy;
  }

 private:
  std::array<std::atomic<uint64_t>, kCounters> counts_{};
};

}  // namespace reprise::executor
