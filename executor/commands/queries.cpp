#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"
#include "executor/objects/query_pool.h"

namespace reprise::executor {
namespace {

// With multiview, a query takes one for each view. The first has the whole result, and the others have zero.
std::span<Query> queries_of_views(const Execution& execution, QueryPool& pool, uint32_t first) {
  return pool.range(first, std::max(std::popcount(execution.renderer.target().view_mask), 1));
}

void make_available(Device& device, std::span<Query> queries) {
  for (Query& query : queries) device.monitor.set(query.availability, 1);
}

// Counts are always precise.
void begin_query(CommandBuffer& commands, VkQueryPool pool, uint32_t index, VkQueryControlFlags) {
  Query* query = commands.keep(pool).range(index, 1).data();
  commands.add([query](Execution& execution) { execution.passed_samples = &query->result; });
}

void end_query(CommandBuffer& commands, VkQueryPool handle, uint32_t index) {
  commands.add([pool = &commands.keep(handle), index](Execution& execution) {
    execution.passed_samples = nullptr;
    execution.renderer.after_draws([&device = execution.device, queries = queries_of_views(execution, *pool, index)] {
      make_available(device, queries);
    });
  });
}

template <class Stage>
void write_timestamp(CommandBuffer& commands, Stage, VkQueryPool handle, uint32_t index) {
  commands.add([pool = &commands.keep(handle), index](Execution& execution) {
    execution.renderer.after_draws([&device = execution.device, queries = queries_of_views(execution, *pool, index)] {
      queries.front().result = device.timestamp();
      make_available(device, queries);
    });
  });
}

void add_reset(CommandBuffer& commands, VkQueryPool pool, uint32_t first, uint32_t count) {
  commands.add([queries = commands.keep(pool).range(first, count)](Execution&) {
    for (Query& query : queries) query.reset();
  });
}

void copy_results(CommandBuffer& commands, VkQueryPool pool, uint32_t first, uint32_t count, VkBuffer buffer,
                  VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
  const std::span<const Query> queries = commands.keep(pool).range(first, count);
  const QueryResults results{stride, flags};
  std::byte* data = commands.keep(buffer).range(offset, results.size(count)).data();
  commands.add([=](Execution&) {
    if ((flags & VK_QUERY_RESULT_WAIT_BIT) && !are_available(queries)) return false;
    results.write(queries, data);
    return true;
  });
}

}  // namespace

const Entries kQueryEntries = {
    REPRISE_ENTRY(vkCmdBeginQuery, begin_query),
    REPRISE_ENTRY(vkCmdEndQuery, end_query),
    REPRISE_ENTRY(vkCmdWriteTimestamp, write_timestamp<VkPipelineStageFlagBits>),
    REPRISE_ENTRY(vkCmdWriteTimestamp2, write_timestamp<VkPipelineStageFlags2>),
    REPRISE_ENTRY(vkCmdResetQueryPool, add_reset),
    REPRISE_ENTRY(vkCmdCopyQueryPoolResults, copy_results),
};

}  // namespace reprise::executor
