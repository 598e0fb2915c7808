#include "analysis/memory/range_state.h"

#include <algorithm>

namespace reprise::analysis {
namespace {

// For a point that a barrier has left: the second scope of that barrier follows it too.
bool follows_barrier(const Point& point, const Access& access, const Clock& before) {
  const bool is_in_scope =
      !access.is_transition() && point.lane == access.point.lane && (point.stages & access.point.stages) != 0;
  return is_in_scope || before.follows(point);
}

Lack lack_after(const Write& write, const Access& access, const Viewpoint& viewpoint) {
  const auto follows = [&](const Point& point) { return follows_barrier(point, access, viewpoint.before); };
  if (!(write.is_transition() ? follows(write.point) : viewpoint.before.follows(write.point))) return Lack::kOrder;

  const bool is_available = write.is_transition() || viewpoint.before.has_available(write.point) ||
                            std::ranges::any_of(write.made_available, follows);
  if (!is_available) return Lack::kAvailability;

  // What is available is visible to a layout transition by itself.
  if (access.is_transition() || viewpoint.before.has_published(write.point) || write.is_available_in(viewpoint.visible))
    return Lack::kNothing;
  return write.is_visible_to(access.point.lane, access.use) ? Lack::kNothing : Lack::kVisibility;
}

// Whether no dependency is meant for the access: its stage only comes later than one that the transition holds back.
bool is_beyond_dependency(const Write& write, const Access& access, const Viewpoint& viewpoint) {
  constexpr StageMask kTests = mask_of(Stage::kEarlyTests, Stage::kLateTests);
  const StageMask stages = access.point.stages & kTests ? kTests : access.point.stages;
  return write.is_transition() && (write.named_stages & stages) == 0 && !viewpoint.before.follows(write.point);
}

bool is_load_or_store(const Access& access) {
  return access.role == Role::kLoad || access.role == Role::kStore;
}

// The specification's "Implicit Synchronization Guarantees", "Rasterization Order" and "Render Pass Load Operations".
bool is_ordered_implicitly(const Access& first, const Access& second) {
  if (first.is_transition() && second.is_transition()) return first.point.lane == second.point.lane;
  if (first.is_transition() || second.is_transition()) return false;
  if (first.command == second.command || (first.is_atomic && second.is_atomic)) return true;

  const PassPlace& pass = first.command->pass;
  if (pass.instance == 0 || pass.instance != second.command->pass.instance) return false;
  if (first.role < Role::kInputAttachment || second.role < Role::kInputAttachment) return false;
  if (first.role == Role::kLoad || second.role == Role::kStore) return true;
  if (pass.subpass != second.command->pass.subpass) return false;

  const auto is_in_order = [](const Access& each) { return each.is_of_attachment() || each.is_in_rasterization_order; };
  return first.role == Role::kStore || (is_in_order(first) && is_in_order(second)) || second.role == Role::kResolve;
}

// Nothing if they do not conflict.
std::optional<Certainty> certainty_of_conflict(const Access& first, const Access& second) {
  if (is_ordered_implicitly(first, second)) return std::nullopt;

  // Loads and stores may rewrite all of a subresource, whatever the render area.
  if (!first.box.overlaps(second.box)) {
    return is_load_or_store(first) && is_load_or_store(second) ? std::optional(Certainty::kPossible) : std::nullopt;
  }

  // Within a pass, it depends on which pixels a shader reads.
  const uint64_t pass = first.command->pass.instance;
  const bool is_feedback = pass != 0 && pass == second.command->pass.instance &&
                           ((first.is_of_attachment() && second.role == Role::kDescriptor) ||
                            (first.role == Role::kDescriptor && second.is_of_attachment()));
  const Certainty weaker = std::min(first.certainty, second.certainty);
  return is_feedback && weaker != Certainty::kCertain ? Certainty::kPossible : weaker;
}

// Whether a later access that is in order with `newer` need not look at `older`.
bool stands_for(const Access& newer, const Access& older) {
  return newer.point.lane == older.point.lane && newer.use == older.use && newer.role == older.role &&
         newer.certainty >= older.certainty && newer.box.contains(older.box) && (!newer.is_atomic || older.is_atomic) &&
         newer.pixels >= older.pixels && (!newer.is_in_rasterization_order || older.is_in_rasterization_order);
}

bool is_same(const Access& left, const Access& right) {
  return left.command == right.command && left.point == right.point && left.use == right.use &&
         left.role == right.role && left.certainty == right.certainty && left.box == right.box;
}

}  // namespace

// A layout transition makes its own writes available.
bool Write::is_available_in(const Clock& clock) const {
  if (is_transition()) return clock.follows(point);
  return clock.has_available(point) ||
         std::ranges::any_of(made_available, [&](const Point& each) { return clock.follows(each); });
}

bool Write::is_visible_to(Lane lane, Use reader) const {
  return std::ranges::any_of(made_visible,
                             [&](const auto& each) { return each.first == lane && (each.second & mask_of(reader)); });
}

void Write::make_visible(Lane lane, UseMask uses) {
  const auto known = std::ranges::find(made_visible, lane, &std::pair<Lane, UseMask>::first);
  (known != made_visible.end() ? *known : made_visible.emplace_back(lane, 0)).second |= uses;
}

void RangeState::check(const Access& access, const Viewpoint& viewpoint, const ConflictHandler& handle,
                       uint64_t since) const {
  const auto conflict = [&](const Access& first) {
    return first.command->serial >= since ? certainty_of_conflict(first, access) : std::nullopt;
  };

  // A write needs only an execution dependency on earlier reads: they left nothing to make available.
  for (const Access& read : is_write(access.use) ? std::span(reads) : std::span<const Access>()) {
    if (const auto certainty = conflict(read)) {
      handle({read, access, viewpoint.before.follows(read.point) ? Lack::kNothing : Lack::kOrder, *certainty});
    }
  }

  // The load operation of this pass has answered for what came before it.
  const auto is_own_load = [&](const Access& read) {
    return read.role == Role::kLoad && read.command->pass.instance == access.command->pass.instance;
  };
  const auto load = access.role >= Role::kInputAttachment ? std::ranges::find_if(reads, is_own_load) : reads.end();

  for (const Write& write : writes) {
    if (load != reads.end() && write.command->serial <= load->command->serial) continue;
    for (const Access& earlier : access.is_transition() ? std::span<const Access>() : write.bypassed) {
      const auto certainty = is_write(earlier.use) || is_write(access.use) ? conflict(earlier) : std::nullopt;
      if (certainty && !viewpoint.before.follows(earlier.point)) handle({earlier, access, Lack::kOrder, *certainty});
    }

    const auto certainty = conflict(write);
    if (!certainty) continue;
    Lack lack = lack_after(write, access, viewpoint);
    if (lack == Lack::kVisibility && is_write(access.use)) {
      // A write that has been read since has arrived, and need not be made visible again to be overwritten.
      if (!reads.empty()) continue;
      if (is_beyond_dependency(write, access, viewpoint)) lack = Lack::kOrder;
    }
    handle({write, access, lack, *certainty});
  }
}

bool RangeState::has_read(const Access& read) const {
  return std::ranges::any_of(reads, [&](const Access& known) {
    const bool is_written_since = !writes.empty() && writes.back().command->serial >= known.command->serial;
    return known.point == read.point && stands_for(known, read) && !is_written_since;
  });
}

void RangeState::add(const Access& access) {
  if (!is_write(access.use)) {
    std::erase_if(reads, [&](const Access& older) { return stands_for(access, older); });
    reads.push_back(access);
    return;
  }

  // Atomics are not ordered with each other, so one hides nothing from the next.
  const bool replaces = access.certainty != Certainty::kPossible && !access.is_atomic;
  const auto is_hidden = [&](const Access& older) {
    return replaces ? access.box.contains(older.box) : stands_for(access, older);
  };
  std::erase_if(reads, is_hidden);
  std::erase_if(writes, is_hidden);
  writes.push_back({access});
}

Write& RangeState::add_transition(const Access& transition, const Clock& first) {
  Write added{transition};
  const auto keep = [](std::vector<Access>& kept, const Access& access) {
    std::erase_if(kept, [&](const Access& older) { return stands_for(access, older); });
    kept.push_back(access);
  };
  for (const Write& write : writes) {
    const bool is_chained = first.follows(write.point);
    for (const Access& each : write.replaced)
      keep(is_chained || first.follows(each.point) ? added.replaced : added.bypassed, each);
    for (const Access& each : write.bypassed) keep(first.follows(each.point) ? added.replaced : added.bypassed, each);
    if (!write.is_transition()) keep(added.replaced, write);
  }
  for (const Access& read : reads) keep(added.replaced, read);

  reads.clear();
  writes.clear();
  return writes.emplace_back(std::move(added));
}

void RangeState::make_available(const Clock& first, StageMask written_in, const Point& after) {
  for (Write& write : writes) {
    if (write.is_transition() || !(write.point.stages & written_in) || !first.follows(write.point)) continue;
    const auto is_as_good = [&](const Point& known) {
      return known.lane == after.lane && (after.stages & ~known.stages) == 0;
    };
    if (std::ranges::none_of(write.made_available, is_as_good)) write.made_available.push_back(after);
  }
}

bool RangeState::make_visible(const Clock& first, const Point& after, UseMask uses, bool counts_own) {
  bool are_all_visible = true;
  for (Write& write : writes) {
    const bool is_own = counts_own && std::ranges::count(write.made_available, after) != 0;
    const bool is_available = is_own || write.is_available_in(first);
    if (is_available) write.make_visible(after.lane, uses);
    are_all_visible &= is_available;
  }
  return are_all_visible;
}

void RangeState::forget_finished(const Clock& known) {
  std::erase_if(reads, [&](const Access& read) { return known.follows(read.point); });
  std::erase_if(writes, [&](const Write& write) { return write.is_available_in(known); });
}

bool RangeState::operator==(const RangeState& other) const {
  const auto is_same_write = [](const Write& left, const Write& right) {
    return is_same(left, right) && left.made_available == right.made_available &&
           left.made_visible == right.made_visible && std::ranges::equal(left.replaced, right.replaced, is_same) &&
           std::ranges::equal(left.bypassed, right.bypassed, is_same);
  };
  return is_blank == other.is_blank && layout == other.layout && layout_source == other.layout_source &&
         ownership == other.ownership && std::ranges::equal(reads, other.reads, is_same) &&
         std::ranges::equal(writes, other.writes, is_same_write);
}

}  // namespace reprise::analysis
