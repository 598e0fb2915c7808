#include "analysis/commands/barrier_group.h"

namespace reprise::analysis {
namespace {

Clock with_availability(Clock first, const Dependency& dependency) {
  first.make_available(stages_that_write(dependency.first_accesses));
  return first;
}

enum class Transfer : uint8_t { kNone, kRelease, kAcquire, kFromOutside };

Transfer transfer_of(const Dependency& barrier, const state::Resource& resource, uint32_t family) {
  if (barrier.src_family == barrier.dst_family) return Transfer::kNone;
  if (barrier.src_family == VK_QUEUE_FAMILY_EXTERNAL || barrier.src_family == VK_QUEUE_FAMILY_FOREIGN_EXT)
    return Transfer::kFromOutside;

  const bool is_between_families = std::max(barrier.src_family, barrier.dst_family) < VK_QUEUE_FAMILY_FOREIGN_EXT;
  if (!is_between_families || !tracked<TrackedResource>(resource).is_exclusive) return Transfer::kNone;
  return barrier.src_family == family ? Transfer::kRelease : Transfer::kAcquire;
}

}  // namespace

void BarrierGroup::add(Dependency dependency, const Clock* first) {
  QueueState& queue = execution_.queue;
  dependency.command = execution_.command();
  dependency.tick = queue.order.now();

  // No advice is given where the other end of a barrier is out of sight.
  const bool reaches_host = ((dependency.first_scope | dependency.second_scope) & mask_of(Stage::kHost)) != 0;
  dependency.service.is_link = reaches_host || dependency.src_family != dependency.dst_family ||
                               (dependency.first_scope & queue.narrow_waits) != 0 || has_unknown_bits(dependency.masks);

  if (execution_.world.observer) execution_.world.observer->on_dependency(execution_, dependency);
  const uint64_t logged = queue.log.add(dependency);
  // What all later commands wait for, an event wait does too.
  Clock scope = queue.order.first_scope(first ? mask_of(Stage::kStart) : dependency.first_scope);
  if (first) scope.join(*first);
  members_.push_back({std::move(dependency), std::move(scope), logged});
}

void BarrierGroup::add_transition(const Region& region, VkImageLayout from, VkImageLayout to, const Place& place) {
  QueueState& queue = execution_.queue;
  Member joined{{.command = execution_.command(),
                 .source = Dependency::Source::kImplicit,
                 .tick = queue.order.now(),
                 .region = region}};
  if (place.implicit) {
    joined.dependency.set_masks(*place.implicit);
    joined.dependency.src_stage_place.form = MaskForm::kOriginal;
    joined.first = with_availability(queue.order.first_scope(joined.dependency.first_scope), joined.dependency);
    joined.logged = queue.log.add(joined.dependency);
  }

  joined.dependency.is_by_region = !place.implicit;
  for (const auto& [dependency, first, logged] : execution_.pass.dependencies) {
    if (place.comes_after(dependency)) joined.first.join(with_availability(first, dependency));
    if (!place.comes_before(dependency)) continue;

    joined.dependency.masks.dst_stages |= dependency.masks.dst_stages;
    joined.dependency.second_scope |= dependency.second_scope;
    joined.dependency.second_accesses |= dependency.second_accesses;
    joined.dependency.is_by_region &= dependency.is_by_region;
    if (joined.logged == 0) joined.logged = logged;
  }

  joined.dependency.old_layout = from;
  joined.dependency.new_layout = to;
  if (const state::Resource* image = execution_.use_resource(region.resource, VK_OBJECT_TYPE_IMAGE)) {
    execution_.memory.transition(*image, joined.dependency, joined.logged, joined.first);
  }
}

void BarrierGroup::apply(bool is_one_dependency) {
  for (const Member& member : members_) apply_to_region(member, is_one_dependency, false);
  for (const Member& member : members_) apply_to_region(member, is_one_dependency, true);

  // The execution dependency of a buffer or image barrier is on everything.
  QueueOrder& order = execution_.queue.order;
  for (const auto& [dependency, first, logged] : members_) {
    if (dependency.region.resource == ObjectId::kNone) {
      order.add_dependency(with_availability(first, dependency), dependency.second_scope, dependency.second_accesses);
    } else {
      order.add_dependency(first, dependency.second_scope, 0);
    }
  }
  order.advance();
  ++execution_.world.revision;
}

// All that a command makes available comes before all that it makes visible.
void BarrierGroup::apply_to_region(const Member& member, bool is_one_dependency, bool is_second_phase) {
  const Dependency& barrier = member.dependency;
  const VkObjectType type = barrier.region.is_image() ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
  const state::Resource* resource = execution_.use_resource(barrier.region.resource, type);
  if (!resource) return;

  MemoryTracker& memory = execution_.memory;
  const Clock first = with_availability(member.first, barrier);
  const Transfer transfer = transfer_of(barrier, *resource, execution_.queue.family);
  if (is_second_phase) {
    if (transfer != Transfer::kRelease) memory.make_visible(*resource, barrier, first, is_one_dependency);
    return;
  }

  Dependency changed = barrier;
  if (transfer == Transfer::kRelease) {
    changed.set_masks({barrier.masks.src_stages, barrier.masks.src_accesses});
    memory.release(*resource, changed, member.logged, first);
  } else if (transfer == Transfer::kAcquire) {
    memory.acquire(*resource, barrier, member.logged);
  } else if (barrier.old_layout != barrier.new_layout ||
             (transfer == Transfer::kFromOutside && barrier.region.is_image())) {
    if (transfer == Transfer::kFromOutside) changed.old_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    memory.transition(*resource, changed, member.logged, first);
  } else {
    memory.make_available(*resource, barrier, first);
  }
}

}  // namespace reprise::analysis
