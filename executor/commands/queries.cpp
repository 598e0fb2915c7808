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
void begin_indexed(CommandBuffer& commands, VkQueryPool handle, uint32_t index, VkQueryControlFlags, uint32_t) {
  QueryPool& pool = commands.keep(handle);
  Query* query = pool.range(index, 1).data();
  if (pool.type == VK_QUERY_TYPE_OCCLUSION)
    return commands.add([query](Execution& execution) { execution.passed_samples = query->values; });

  commands.add([query](Execution& execution) {
    execution.renderer.flush();
    execution.listeners[query] = execution.tally.counts();
  });
}

void stop_listening(Execution& execution, const QueryPool& pool, Query& query, uint32_t stream) {
  execution.renderer.flush();
  const auto listener = execution.listeners.extract(&query);
  const Tally::Counts counts = execution.tally.counts();
  for (size_t i = 0; listener && i < pool.counters.size(); ++i)
    query.values[i] = counts[pool.counters[i] + stream] - listener.mapped()[pool.counters[i] + stream];
}

void end_indexed(CommandBuffer& commands, VkQueryPool handle, uint32_t index, uint32_t stream) {
  if (stream >= kMaxStreams) throw invalid("there is no stream {}", stream);

  commands.add([pool = &commands.keep(handle), index, stream](Execution& execution) {
    const std::span<Query> queries = queries_of_views(execution, *pool, index);
    if (pool->type == VK_QUERY_TYPE_OCCLUSION) {
      execution.passed_samples = nullptr;
    } else {
      stop_listening(execution, *pool, queries.front(), stream);
    }
    execution.renderer.after_draws([&device = execution.device, queries] { make_available(device, queries); });
  });
}

void begin_query(CommandBuffer& commands, VkQueryPool pool, uint32_t index, VkQueryControlFlags flags) {
  begin_indexed(commands, pool, index, flags, 0);
}

void end_query(CommandBuffer& commands, VkQueryPool pool, uint32_t index) {
  end_indexed(commands, pool, index, 0);
}

template <class Stage>
void write_timestamp(CommandBuffer& commands, Stage, VkQueryPool handle, uint32_t index) {
  commands.add([pool = &commands.keep(handle), index](Execution& execution) {
    execution.renderer.after_draws([&device = execution.device, queries = queries_of_views(execution, *pool, index)] {
      queries.front().values[0] = device.timestamp();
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
  const QueryResults results{get(pool).values_per_query(), stride, flags};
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
    REPRISE_ENTRY(vkCmdBeginQueryIndexedEXT, begin_indexed),
    REPRISE_ENTRY(vkCmdEndQueryIndexedEXT, end_indexed),
    REPRISE_ENTRY(vkCmdWriteTimestamp, write_timestamp<VkPipelineStageFlagBits>),
    REPRISE_ENTRY(vkCmdWriteTimestamp2, write_timestamp<VkPipelineStageFlags2>),
    REPRISE_ENTRY(vkCmdResetQueryPool, add_reset),
    REPRISE_ENTRY(vkCmdCopyQueryPoolResults, copy_results),
};

}  // namespace reprise::executor
