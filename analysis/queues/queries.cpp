#include "analysis/queues/queries.h"

#include "analysis/commands/execution.h"

namespace reprise::analysis {
namespace {

using Query = TrackedQueryPool::Query;

// Calls `visit(Query&)` for those of a call's queries that have ever ended.
template <class Args, class Visit>
void for_each_query(World& world, const Args& call, Visit visit) {
  const auto* pool = world.model.find<state::QueryPool>(call.queryPool);
  if (!pool) return;

  std::map<uint32_t, Query>& queries = tracked<TrackedQueryPool>(*pool).queries;
  for (auto each = queries.lower_bound(call.firstQuery);
       each != queries.end() && each->first - call.firstQuery < call.queryCount; ++each)
    visit(each->second);
}

void reset(Execution& execution, args::vkCmdResetQueryPool& call) {
  QueueOrder& order = execution.queue.order;
  for_each_query(execution.world, call, [&](Query& query) {
    if (!query.reset) query.reset = {order.lane(), order.now(), mask_of(Stage::kCopy, Stage::kClear)};
  });
  order.advance();
  ++execution.world.revision;
}

template <class Args>
void end(Execution& execution, Args& call) {
  const state::Object* pool = execution.use(id_of(call.queryPool), VK_OBJECT_TYPE_QUERY_POOL);
  if (!pool) return;

  QueueOrder& order = execution.queue.order;
  StageMask stages = first_scope_of(VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT);
  if constexpr (requires { call.stage; }) stages = first_scope_of(call.stage);
  if constexpr (requires { call.pipelineStage; }) stages = first_scope_of(call.pipelineStage);

  // A program may reuse a query for ever and never wait.
  constexpr size_t kMostResults = 16;
  Query& query = tracked<TrackedQueryPool>(*pool).queries[call.query];
  query.drop_old_results(execution.device.host);
  if (query.results.size() == kMostResults) query.results.erase(query.results.begin());
  query.results.push_back(
      {std::exchange(query.reset, std::nullopt), {order.lane(), order.now(), stages & kDeviceStages}});

  order.advance();
  ++execution.world.revision;
}

void reset_by_host(World& world, args::vkResetQueryPool& call) {
  for_each_query(world, call, [](Query& query) { query = {}; });
}

void poll(World& world, args::vkGetQueryPoolResults& call) {
  const auto* pool = world.model.find<state::QueryPool>(call.queryPool);
  if (!pool) return;

  Clock known;
  TrackedDevice& device = TrackedDevice::of(*pool);
  for_each_query(world, call, [&](Query& query) {
    query.drop_old_results(device.host);
    if (call.result == VK_SUCCESS && !query.results.empty()) known.add(query.results.front().end);

    // A result that the host knew to be there has gone, so its reset has run.
    const bool has_seen_reset = call.result == VK_NOT_READY && call.queryCount == 1 && query.results.size() > 1 &&
                                device.host.follows(query.results.front().end);
    if (has_seen_reset) query.results.erase(query.results.begin());
  });
  if (call.result == VK_SUCCESS) learn(world, device, known);
}

}  // namespace

void Query::drop_old_results(const Clock& host) {
  while (results.size() > 1 && (!results[1].reset || host.follows(*results[1].reset))) results.erase(results.begin());
}

constinit const Effects kQueryEffects = Effects::of<reset, end<args::vkCmdEndQuery>, end<args::vkCmdEndQueryIndexedEXT>,
                                                    end<args::vkCmdWriteTimestamp>, end<args::vkCmdWriteTimestamp2>>();
constinit const Steps kQuerySteps = Steps::of<reset_by_host, poll>();

}  // namespace reprise::analysis
