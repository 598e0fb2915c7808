#include "executor/objects/query_pool.h"

#include <cstring>

#include "executor/api/device.h"

namespace reprise::executor {
namespace {

size_t word_bytes(VkQueryResultFlags flags) {
  return flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
}

void reset_queries(VkDevice, QueryPool& pool, uint32_t first, uint32_t count) {
  for (Query& query : pool.range(first, count)) query.reset();
}

VkResult get_results(Device& device, QueryPool& pool, uint32_t first, uint32_t count, size_t size, void* data,
                     VkDeviceSize stride, VkQueryResultFlags flags) {
  const std::span<const Query> queries = pool.range(first, count);
  const QueryResults results{pool.values_per_query(), stride, flags};
  if (results.size(count) > size) throw invalid("{} query results do not fit in {} bytes", count, size);

  const VkResult result =
      device.wait(flags & VK_QUERY_RESULT_WAIT_BIT ? Monitor::kForever : 0, [&] { return are_available(queries); });
  results.write(queries, static_cast<std::byte*>(data));
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace

QueryPool::QueryPool(const VkQueryPoolCreateInfo& info) : type(info.queryType), queries(info.queryCount) {
  switch (type) {
    case VK_QUERY_TYPE_OCCLUSION:
    case VK_QUERY_TYPE_TIMESTAMP: break;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
      counters = {Tally::kPrimitivesWritten, Tally::kPrimitivesNeeded};
      break;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: counters = {Tally::kPrimitivesGenerated}; break;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
      for (uint32_t counter = 0; counter <= Tally::kComputeInvocations; ++counter) {
        if (info.pipelineStatistics >> counter & 1) counters.push_back(counter);
      }
      break;
    default: throw Error("queries of type {} are not supported; use another driver", static_cast<int>(type));
  }
}

std::span<Query> QueryPool::range(uint32_t first, uint32_t count) {
  if (uint64_t{first} + count > queries.size())
    throw invalid("{} queries from {} are outside a pool of {}", count, first, queries.size());
  return std::span(queries).subspan(first, count);
}

bool are_available(std::span<const Query> queries) {
  return std::all_of(queries.begin(), queries.end(), [](const Query& query) { return query.availability.value != 0; });
}

VkDeviceSize QueryResults::size(uint32_t count) const {
  if (count == 0) return 0;
  const VkDeviceSize last = std::min<VkDeviceSize>(stride, UINT32_MAX) * (count - 1);
  return stride > UINT32_MAX && count > 1
             ? VK_WHOLE_SIZE
             : last + word_bytes(flags) * (values + (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0));
}

void QueryResults::write(std::span<const Query> queries, std::byte* data) const {
  const size_t bytes = word_bytes(flags);
  for (size_t i = 0; i < queries.size(); ++i) {
    const uint64_t is_available = queries[i].availability.value;
    for (uint32_t k = 0; k < values && (is_available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)); ++k) {
      const uint64_t value = queries[i].values[k];
      std::memcpy(data + i * stride + k * bytes, &value, bytes);
    }
    if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
      std::memcpy(data + i * stride + values * bytes, &is_available, bytes);
  }
}

const Entries kQueryPoolEntries = {
    REPRISE_LIFETIME_ENTRIES(QueryPool),
    REPRISE_ENTRY(vkResetQueryPool, reset_queries),
    REPRISE_ENTRY(vkGetQueryPoolResults, get_results),
};

}  // namespace reprise::executor
