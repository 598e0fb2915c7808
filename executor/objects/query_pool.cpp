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
  const QueryResults results{stride, flags};
  if (results.size(count) > size) throw invalid("{} query results do not fit in {} bytes", count, size);

  const VkResult result =
      device.wait(flags & VK_QUERY_RESULT_WAIT_BIT ? Monitor::kForever : 0, [&] { return are_available(queries); });
  results.write(queries, static_cast<std::byte*>(data));
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace

QueryPool::QueryPool(const VkQueryPoolCreateInfo& info) : queries(info.queryCount) {
  if (info.queryType != VK_QUERY_TYPE_OCCLUSION && info.queryType != VK_QUERY_TYPE_TIMESTAMP) {
    throw Error("only occlusion and timestamp queries are supported; use another driver");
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
             : last + word_bytes(flags) * (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 2 : 1);
}

void QueryResults::write(std::span<const Query> queries, std::byte* data) const {
  const size_t bytes = word_bytes(flags);
  for (size_t i = 0; i < queries.size(); ++i) {
    const uint64_t is_available = queries[i].availability.value;
    const uint64_t result = queries[i].result;
    if (is_available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)) std::memcpy(data + i * stride, &result, bytes);
    if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) std::memcpy(data + i * stride + bytes, &is_available, bytes);
  }
}

const Entries kQueryPoolEntries = {
    REPRISE_LIFETIME_ENTRIES(QueryPool),
    REPRISE_ENTRY(vkResetQueryPool, reset_queries),
    REPRISE_ENTRY(vkGetQueryPoolResults, get_results),
};

}  // namespace reprise::executor
