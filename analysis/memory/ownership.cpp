// MemoryTracker's part in the specification's "Queue Family Ownership Transfer".
#include "analysis/findings/explain.h"
#include "analysis/memory/tracker.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

// With this extension, only some optimal images still need a transfer, and the capture does not say which.
bool needs_no_transfer(const state::Resource& resource) {
  return resource.device->enabled.has("VK_KHR_maintenance9");
}

}  // namespace

void MemoryTracker::check_owner(const state::Resource& resource, RangeState& state, const Region& region,
                                const Access& access, bool needs_contents) {
  if (!device_.has_several_families || !tracked<TrackedResource>(resource).is_exclusive) return;

  Ownership& owner = state.ownership;
  const bool is_foreign = owner.resource == resource.id && (owner.family != queue_.family || owner.release);
  if (is_foreign && needs_contents && !needs_no_transfer(resource)) {
    Finding finding{.kind = Kind::kOwnership,
                    .certainty = access.certainty,
                    .subject = world_.subject_of(region),
                    .second = Site::of(access)};
    const uint64_t call =
        number(access.command->pass.instance != 0 ? access.command->pass.begin : access.command->call);
    if (owner.release) {
      finding.first = Site{*owner.release->command, "released"};
      finding.explanation = {
          fmt::format("queue family {} has released it to family {}, which has not acquired it", owner.family,
                      owner.release->to_family),
          fmt::format("before call {}, repeat that barrier on a queue of family {}", call, owner.release->to_family)};
    } else {
      finding.first = Site{*owner.command, "owned"};
      finding.explanation = {
          fmt::format("it is exclusive and belongs to queue family {}, so its contents are undefined for family {}",
                      owner.family, queue_.family),
          fmt::format(
              "release it after call {} and acquire it before call {}, or make it with VK_SHARING_MODE_CONCURRENT",
              number(owner.command->call), call)};
    }
    world_.findings.add(finding);
  }

  const bool has_contents = !access.is_transition() || needs_contents;
  if (is_write(access.use) && access.certainty != Certainty::kPossible) {
    owner = has_contents ? Ownership{access.command, queue_.family, resource.id} : Ownership();
  }
}

void MemoryTracker::release(const state::Resource& resource, const Dependency& barrier, uint64_t logged,
                            const Clock& first) {
  if (barrier.old_layout != barrier.new_layout) {
    transition(resource, barrier, logged, first);
  } else {
    make_available(resource, barrier, first);
  }

  const Access access = transition_of(barrier, logged);
  const auto released = std::make_shared<Ownership::Release>(
      Ownership::Release{barrier.command, access.point, barrier.dst_family, barrier.old_layout});
  for_each_run(resource, barrier.region, [&](Space& space, Range indices, auto region_at) {
    space.states.change(indices, [&](Range part, RangeState& state) {
      check_owner(resource, state, region_at(part), access, true);
      state.ownership = {barrier.command, queue_.family, resource.id, released};
    });
  });
}

void MemoryTracker::check_acquire(const RangeState& state, const Region& region, const Dependency& barrier) {
  const Ownership::Release* release = state.ownership.release.get();
  Finding finding{
      .kind = Kind::kOwnership, .subject = world_.subject_of(region), .second = {*barrier.command, "acquired"}};
  if (release) finding.first = Site{*release->command, "released"};

  if (!release || release->to_family != queue_.family || state.ownership.family != barrier.src_family) {
    finding.explanation = {
        fmt::format("no queue of family {} has released it to family {}", barrier.src_family, queue_.family),
        fmt::format("record the same barrier on a queue of family {}, and wait for that with a semaphore",
                    barrier.src_family)};
  } else if (region.is_image() && (release->old_layout != barrier.old_layout ||
                                   (barrier.old_layout != barrier.new_layout && state.layout != barrier.new_layout))) {
    finding.explanation = {"the two halves of the transfer name different layouts",
                           "give both the same oldLayout and newLayout"};
  } else if (!queue_.order.before(Stage::kStart).follows(release->point)) {
    finding.explanation = {
        "nothing is sure to order the acquire after the release: neither is in any one stage",
        fmt::format("signal a semaphore at call {} and wait for it at call {}, both with ALL_COMMANDS",
                    number(release->command->submit), number(barrier.command->submit))};

    // There may be a semaphore already, with narrower stages.
    const Access released{
        .command = release->command, .point = release->point, .use = transition_use(), .role = Role::kTransition};
    const Explanation near =
        explain({released, transition_of(barrier, 0), Lack::kOrder}, region, queue_.order, queue_.log);
    if (!near.edits.empty()) finding.explanation = {finding.explanation.why + "; " + near.why, near.fix, near.edits};
  } else {
    return;
  }
  world_.findings.add(finding);
}

void MemoryTracker::acquire(const state::Resource& resource, const Dependency& barrier, uint64_t logged) {
  const Access access = transition_of(barrier, logged);
  const bool changes_layout = barrier.old_layout != barrier.new_layout;
  for_each_run(resource, barrier.region, [&](Space& space, Range indices, auto region_at) {
    space.states.change(indices, [&](Range part, RangeState& state) {
      // Its release may have come before the capture's first frame.
      if (state.ownership.command || !Tracked::of(resource).creation->is_of_snapshot())
        check_acquire(state, region_at(part), barrier);
      state.ownership = {barrier.command, queue_.family, resource.id};
      if (!changes_layout) return note_change(region_at(part), state);

      // The transition happens once, somewhere between the two.
      state.writes.clear();
      change_layout(state, region_at(part), access, barrier, {});
    });
  });
  ++world_.revision;
}

}  // namespace reprise::analysis
