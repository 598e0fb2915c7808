#include "analysis/memory/tracker.h"

#include "analysis/findings/explain.h"
#include "analysis/memory/layouts.h"
#include "analysis/order/limited_scopes.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

bool has_one_subresource(const state::Resource& resource) {
  if (resource.type != state::Image::kType) return true;
  const auto& image = tracked<TrackedImage>(resource);
  return image.mips == 1 && image.layers == 1;
}

// An image's texels may be anywhere in its place.
Range in_memory(const state::Resource& resource, const Region& region) {
  const Range place = tracked<TrackedResource>(resource).place;
  return region.is_image() ? place : Range::of(place.begin + region.bytes.begin, region.bytes.size());
}

// The same for barriers that do the same to the same bytes. An image has few runs, and so its barriers have none.
uint64_t key_of(const Dependency& barrier, Range bytes) {
  if (barrier.region.is_image() || barrier.source != Dependency::Source::kBarrier) return 0;
  Signature key;
  key.add(barrier.command->lane).add(bytes.begin).add(bytes.end);
  return key.add(barrier.masks.src_stages)
      .add(barrier.masks.src_accesses)
      .add(barrier.masks.dst_stages)
      .add(barrier.masks.dst_accesses)
      .value();
}

Range part_to_visit(const Space& space, uint64_t key, Range indices) {
  return key != 0 && key == space.last_barrier ? indices & space.unsettled : indices;
}

Explanation explain_host_write(const Conflict& conflict) {
  const uint64_t submit = number(conflict.second.command->submit);
  if (conflict.lack == Lack::kOrder) {
    return {fmt::format("the host wrote it after call {} had submitted the work, and the work does not wait for that",
                        submit),
            fmt::format("write it before call {}", submit)};
  }

  const Masks masks = masks_to_order(conflict.first, conflict.second);
  const PassPlace& pass = conflict.second.command->pass;
  const CallIndex call = pass.instance != 0 ? pass.begin : conflict.second.command->call;
  return {fmt::format("the work waits for the host, but only a submit makes the host's writes visible by itself, and "
                      "call {} came before this one",
                      submit),
          fmt::format("before call {}, add a barrier from {}", number(call), words_for(masks, MaskForm::kOriginal)),
          {{.call = call, .insertion = Edit::Insertion{masks}}}};
}

}  // namespace

void MemoryTracker::access(const state::Resource& resource, const Region& region, const Access& access,
                           VkImageLayout layout) {
  const Viewpoint viewpoint{queue_.order.before(stage_of(access.use)), queue_.order.visible_to(access.use)};
  const bool writes = is_write(access.use);
  if (world_.observer) world_.observer->on_touch(access, region);
  if (writes && world_.footprints) note_written(resource, region.is_image() ? Range{0, UINT64_MAX} : region.bytes);
  check_coherence(resource, region, access);
  check_aliases(resource, region, access, viewpoint);

  for_each_run(resource, region, [&](Space& space, Range indices, auto region_at) {
    sweep(space);
    if (writes) space.note_write(indices);
    if (!writes && space.states.all_of(indices, [&](const RangeState& state) { return state.has_read(access); }))
      return;

    space.states.change(indices, [&](Range part, RangeState& state) {
      const Region here = region_at(part);
      state.forget_finished(device_.forgettable);
      check_layout(world_, state, here, access, layout);
      const uint32_t owner = state.ownership.family;
      check_owner(resource, state, here, access, !writes || access.is_atomic);
      if (state.ownership.family != owner) note_change(here, state);
      state.check(access, viewpoint, [&](const Conflict& conflict) { judge(conflict, here); });
      state.add(access);
      state.is_blank &= !writes;
    });
  });
  world_.revision += writes ? 1 : 0;
}

void MemoryTracker::check_against_stores(const state::Resource& image, const Region& region, const Access& access) {
  const Viewpoint viewpoint{queue_.order.before(stage_of(access.use)), queue_.order.visible_to(access.use)};
  for_each_run(image, region, [&](Space& space, Range indices, auto region_at) {
    space.states.for_each(indices, [&](Range part, const RangeState& state) {
      state.check(access, viewpoint, [&](const Conflict& conflict) {
        if (conflict.first.role == Role::kStore && conflict.lack == Lack::kOrder) judge(conflict, region_at(part));
      });
    });
  });
}

Point MemoryTracker::after(const Dependency& barrier) const {
  return {queue_.order.lane(), queue_.order.now() + 1, barrier.second_scope};
}

void MemoryTracker::make_available(const state::Resource& resource, const Dependency& barrier, const Clock& first) {
  const StageMask written_in = stages_that_write(barrier.first_accesses);
  if (written_in == 0) return;

  const Point point = after(barrier);
  for_each_run(resource, barrier.region, [&](Space& space, Range indices, auto) {
    sweep(space);
    space.states.change_existing(part_to_visit(space, key_of(barrier, indices), indices),
                                 [&](Range, RangeState& state) { state.make_available(first, written_in, point); });
  });
}

void MemoryTracker::make_visible(const state::Resource& resource, const Dependency& barrier, const Clock& first,
                                 bool counts_own) {
  if (barrier.second_accesses == 0) return;
  for_each_run(resource, barrier.region, [&](Space& space, Range indices, auto) {
    const uint64_t key = key_of(barrier, indices);
    const Range visited = part_to_visit(space, key, indices);
    space.last_barrier = key;
    space.unsettled = {};
    space.states.change_existing(visited, [&](Range part, RangeState& state) {
      if (!state.make_visible(first, after(barrier), barrier.second_accesses, counts_own)) space.note_write(part);
    });
  });
}

Access MemoryTracker::transition_of(const Dependency& barrier, uint64_t logged) const {
  return {.command = barrier.command,
          .point = after(barrier),
          .use = transition_use(),
          .role = Role::kTransition,
          .resource = barrier.region.resource,
          .dependency = logged};
}

void MemoryTracker::transition(const state::Resource& image, const Dependency& barrier, uint64_t logged,
                               const Clock& first) {
  const Access access = transition_of(barrier, logged);
  const Viewpoint viewpoint{first, first};
  if (world_.observer) world_.observer->on_touch(access, barrier.region);
  if (world_.observer && barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED)
    world_.observer->on_discard(*barrier.command, barrier.region, {}, false);
  check_aliases(image, barrier.region, access, viewpoint);

  for_each_run(image, barrier.region, [&](Space& space, Range indices, auto region_at) {
    space.states.change(indices, [&](Range part, RangeState& state) {
      const Region here = region_at(part);
      state.forget_finished(device_.forgettable);
      check_layout(world_, state, here, access, barrier.old_layout, &barrier);
      check_owner(image, state, here, access, barrier.old_layout != VK_IMAGE_LAYOUT_UNDEFINED);
      state.check(access, viewpoint, [&](const Conflict& conflict) { judge(conflict, here); });

      change_layout(state, here, access, barrier, first);
    });
  });
  ++world_.revision;
}

void MemoryTracker::change_layout(RangeState& state, const Region& region, const Access& transition,
                                  const Dependency& barrier, const Clock& first) {
  const auto is_per_pixel = [](const Write& write) {
    return !write.is_transition() && (write.point.stages & kFramebufferStages) != 0;
  };
  const bool is_by_region = barrier.is_by_region && std::ranges::any_of(state.writes, is_per_pixel);

  Write& write = state.add_transition(transition, first);
  write.make_visible(transition.point.lane, barrier.second_accesses);
  const VkPipelineStageFlags2 held = barrier.masks.dst_stages;
  write.named_stages = held & VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT ? kDeviceStages : named_stages(held);
  if (is_by_region) write.pixels = Pixels::kOwn;

  state.layout = barrier.new_layout;
  state.is_blank |= barrier.old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
  state.layout_source = barrier.command;
  note_change(region, state);
}

void MemoryTracker::note_change(const Region& region, const RangeState& state) const {
  if (world_.observer) world_.observer->on_change(region, state);
}

// It keeps a space that is written in many small pieces from growing with the length of the capture.
void MemoryTracker::sweep(Space& space) const {
  constexpr size_t kFewRuns = 16;
  if (space.states.run_count() <= kFewRuns || std::exchange(space.swept_at, device_.lessons) == device_.lessons) return;
  space.states.sweep([&](RangeState& state) { state.forget_finished(device_.forgettable); });
}

void MemoryTracker::judge(const Conflict& by_clocks, const Region& region) {
  const bool is_on_this_queue = by_clocks.first.point.lane == queue_.order.lane();
  const bool rests_on_barriers =
      by_clocks.lack == Lack::kNothing && is_on_this_queue && !queue_.known_to_host.follows(by_clocks.first.point);
  const Conflict conflict = rests_on_barriers ? judge_within_scopes(by_clocks, region, queue_.log) : by_clocks;
  if (conflict.lack == Lack::kNothing) {
    constexpr size_t kPairsShown = 16;
    if (is_on_this_queue) queue_.log.credit(conflict.first, conflict.second, region, world_.observer ? kPairsShown : 0);
    return;
  }

  // A barrier that nearly works is not needless.
  if (is_on_this_queue) queue_.log.link_since(conflict.first.point.tick - (conflict.first.is_transition() ? 1 : 0));
  const bool is_of_host = stage_of(conflict.first.use) == Stage::kHost;
  world_.findings.add(finding_of(conflict, world_.subject_of(region)), [&] {
    if (is_of_host) return explain_host_write(conflict);

    Explanation explanation = explain(conflict, region, queue_.order, queue_.log);
    if (conflict.first.resource != region.resource && conflict.first.resource != ObjectId::kNone) {
      explanation.why = fmt::format("it shares memory with {}, which the first command used; {}",
                                    world_.subject_of(Region{conflict.first.resource}).words(), explanation.why);
    }
    return explanation;
  });
}

void MemoryTracker::check_aliases(const state::Resource& resource, const Region& region, const Access& access,
                                  const Viewpoint& viewpoint) {
  auto& kept = tracked<TrackedResource>(resource);
  kept.last_access = access.command->serial;
  const uint64_t since = kept.last_write;
  if (is_write(access.use) && access.certainty != Certainty::kPossible) kept.last_write = access.command->serial;

  std::erase_if(kept.aliases, [&](ObjectId id) { return !world_.model.find(id); });
  for (const ObjectId id : kept.aliases) {
    const auto& alias = static_cast<const state::Resource&>(*world_.model.find(id));
    const auto& other = tracked<TrackedResource>(alias);
    const Range shared = in_memory(resource, region) & other.place;
    // Its own last write has been checked against all that came before.
    if (shared.empty() || other.last_access < since || other.last_access == 0) continue;

    const bool is_sure = (has_one_subresource(alias) || shared == other.place) &&
                         (has_one_subresource(resource) || (kept.place & other.place) == kept.place);
    Access whole = access;
    whole.box = {};
    if (!is_sure) whole.certainty = Certainty::kPossible;
    check_alias(alias, shared, region, whole, viewpoint, since);
  }
}

void MemoryTracker::check_alias(const state::Resource& alias, Range shared, const Region& region, const Access& access,
                                const Viewpoint& viewpoint, uint64_t since) {
  const uint64_t start = tracked<TrackedResource>(alias).place.begin;
  const bool is_image = alias.type == state::Image::kType;
  const Region theirs = is_image ? Region{alias.id, {}, tracked<TrackedImage>(alias).whole()}
                                 : Region{alias.id, {shared.begin - start, shared.end - start}};
  const bool destroys =
      is_image && !alias.is_linear && is_write(access.use) && access.certainty != Certainty::kPossible;

  for_each_run(alias, theirs, [&](Space& space, Range indices, auto region_at) {
    space.states.change_existing(indices, [&](Range part, RangeState& state) {
      state.forget_finished(device_.forgettable);
      state.check(
          access, viewpoint,
          [&](const Conflict& conflict) {
            if (conflict.lack != Lack::kVisibility || !is_write(access.use)) judge(conflict, region);
          },
          since);
      if (destroys && state.layout != VK_IMAGE_LAYOUT_UNDEFINED) {
        state.layout = VK_IMAGE_LAYOUT_UNDEFINED;
        state.layout_source = access.command;
        state.ownership = {};
        note_change(region_at(part), state);
      }
    });
  });
}

void MemoryTracker::check_coherence(const state::Resource& resource, const Region& region, const Access& access) {
  if (!resource.is_linear || resource.bindings.empty() || resource.is_sparse) return;
  auto& memory = tracked<TrackedMemory>(*resource.bindings.front().memory);
  const Range place = tracked<TrackedResource>(resource).place;
  const Range touched = in_memory(resource, region);
  const VkMemoryPropertyFlags properties = resource.bindings.front().memory->properties;
  if (!(properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) || (properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
    return;

  if (is_write(access.use) && access.certainty != Certainty::kPossible) {
    memory.uninvalidated.add(touched);
    memory.last_device_write = {access, region};
  }
  if (!memory.unflushed.overlaps(touched)) return;
  if (is_write(access.use)) return memory.unflushed.remove(touched);

  const Range stale = *(memory.unflushed & touched).begin();
  Region named = region;
  if (!region.is_image()) named.bytes = {stale.begin - place.begin, stale.end - place.begin};
  world_.findings.add(
      {.kind = Kind::kMissingFlush,
       .certainty = region.is_image() ? std::min(access.certainty, Certainty::kLikely) : access.certainty,
       .subject = world_.subject_of(named),
       .first = Site{*memory.last_host_write, "written", "host, host write"},
       .second = Site::of(access),
       .explanation = {"its memory is not coherent, and the host's writes to it have not been flushed",
                       fmt::format("call vkFlushMappedMemoryRanges on them before call {}, or use HOST_COHERENT memory",
                                   number(access.command->submit))}});
}

}  // namespace reprise::analysis
