// The records of a snapshot that are not calls.

#include <algorithm>

#include "replayer/live.h"
#include "replayer/player.h"
#include "replayer/route.h"

namespace reprise::replayer {
namespace {

using format::check;

snapshot::Restorer& restorer_of(const Player& player, const state::Object& object) {
  if (player.record().frame != 0) throw Error("it belongs in a snapshot; the capture is damaged");

  LiveDevice& device = LiveDevice::of(object);
  return device.restorer ? *device.restorer : device.restorer.emplace(device.access(), *object.device);
}

const state::Resource& resource_of(Player& player, ObjectId id) {
  if (player.model().find<state::Buffer>(id)) return player.get<state::Buffer>(id);
  return player.get<state::Image>(id);
}

void restore_data(Player& player, format::ResourceData& data) {
  if (player.model().find<state::Memory>(data.resource)) {
    auto& memory = player.get<state::Memory>(data.resource);
    restorer_of(player, memory).restore(memory, data);
    return memory.vacated.add(state::Range::of(data.offset, data.data_size));
  }

  const state::Resource& resource = resource_of(player, data.resource);
  if (resource.type == state::Buffer::kType)
    return restorer_of(player, resource).restore(static_cast<const state::Buffer&>(resource), data);
  restorer_of(player, resource).restore(static_cast<const state::Image&>(resource), data);
}

void restore_parts(Player& player, format::ResourceState& parts) {
  const state::Resource& resource = resource_of(player, parts.resource);
  restorer_of(player, resource).restore(resource, parts);
  player.apply();
}

void restore_queries(Player& player, format::QueryState& queries) {
  const auto& pool = player.get<state::QueryPool>(queries.pool);
  restorer_of(player, pool).restore(pool, queries, LiveDevice::of(pool).counts_precisely);

  const auto available = elements(queries.available, queries.query_count);
  const bool has_results = pool.query_type != VK_QUERY_TYPE_TIMESTAMP && queries.sample_count == 0 &&
                           std::ranges::any_of(available, std::identity());
  if (has_results && uses(player.capture(), format::RecordId::vkCmdCopyQueryPoolResults))
    player.warn(
        "queries that ended before the first frame count nothing here, and the program copies results of queries");
}

void restore_fence(const state::Fence& fence, uint64_t value) {
  LiveDevice& device = LiveDevice::of(fence);
  auto* handle = fence.handle_as<VkFence>();
  check(device.table.vkResetFences(device.device, 1, &handle), "reset a fence");
  if (value != state::kUnsignaled) device.own_work->submit(nullptr, {.fence = handle});
}

void restore_semaphore(const state::Semaphore& semaphore, uint64_t value) {
  if (value <= semaphore.reachable) return;
  LiveDevice::of(semaphore).own_work->submit(
      nullptr, {.signal = semaphore.handle_as<VkSemaphore>(), .signal_value = semaphore.is_timeline ? value : 0});
}

void restore_event(const Player& player, const state::Event& event, uint64_t value) {
  const LiveDevice& device = LiveDevice::of(event);
  if (value == state::kSetByHost)
    check(device.table.vkSetEvent(device.device, event.handle_as<VkEvent>()), "set an event");
  if (value == state::kSignaled) restorer_of(player, event).set(event);
}

void restore_signal(Player& player, format::SignalState& signal) {
  if (player.model().find<state::Fence>(signal.object)) {
    restore_fence(player.get<state::Fence>(signal.object), signal.value);
  } else if (player.model().find<state::Event>(signal.object)) {
    restore_event(player, player.get<state::Event>(signal.object), signal.value);
  } else {
    restore_semaphore(player.get<state::Semaphore>(signal.object), signal.value);
  }
  player.apply();
}

void cross(Player& player, format::Boundary& boundary) {
  if (boundary.kind != format::BoundaryKind::kSnapshotEnd) return;

  for (const state::Device* device : player.model().devices()) {
    if (!device->private_data) continue;
    LiveDevice::of(*device).finish_restoring();
    LiveDevice::of(*device).own_work->wait_for_own();
  }
}

}  // namespace

constinit const Handlers kSnapshotHandlers =
    Handlers::of<restore_data, restore_parts, restore_queries, restore_signal, cross>();

}  // namespace reprise::replayer
