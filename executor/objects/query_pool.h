#pragma once

#include "executor/api/handle.h"
#include "executor/queues/monitor.h"
#include "executor/raster/tally.h"

namespace reprise::executor {

struct Query {
  void reset() {
    availability.value = 0;
    for (auto& value : values) value = 0;
  }

  Timeline availability;  // at 1 when the result is final
  std::atomic<uint64_t> values[Tally::kComputeInvocations + 1] = {};
};

struct QueryPool {
  explicit QueryPool(const VkQueryPoolCreateInfo& info);

  // Throws Error unless all are inside.
  std::span<Query> range(uint32_t first, uint32_t count);

  uint32_t values_per_query() const {
    return type == VK_QUERY_TYPE_PIPELINE_STATISTICS ? counters.size() : std::max<size_t>(counters.size(), 1);
  }

  const VkQueryType type;
  std::vector<uint32_t> counters;  // of the Tally, for stream 0. Occlusion and timestamp queries have none
  std::vector<Query> queries;
};

bool are_available(std::span<const Query> queries);

// Where results go, in the form that the flags ask for.
struct QueryResults {
  // Of `count` results.
  VkDeviceSize size(uint32_t count) const;
  void write(std::span<const Query> queries, std::byte* data) const;

  uint32_t values;  // of each
  VkDeviceSize stride;
  VkQueryResultFlags flags;
};

}  // namespace reprise::executor
