#pragma once

#include "executor/api/handle.h"
#include "executor/queues/monitor.h"

namespace reprise::executor {

struct Query {
  void reset() {
    availability.value = 0;
    result = 0;
  }

  Timeline availability;  // at 1 when the result is final
  std::atomic<uint64_t> result = 0;
};

struct QueryPool {
  explicit QueryPool(const VkQueryPoolCreateInfo& info);

  // Throws Error unless all are inside.
  std::span<Query> range(uint32_t first, uint32_t count);

  std::vector<Query> queries;
};

bool are_available(std::span<const Query> queries);

// Where results go, in the form that the flags ask for.
struct QueryResults {
  // Of `count` results.
  VkDeviceSize size(uint32_t count) const;
  void write(std::span<const Query> queries, std::byte* data) const;

  VkDeviceSize stride;
  VkQueryResultFlags flags;
};

}  // namespace reprise::executor
