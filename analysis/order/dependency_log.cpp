#include "analysis/order/dependency_log.h"

#include <fmt/core.h>

#include <algorithm>

namespace reprise::analysis {
namespace {

// A program may submit for ever and never wait.
constexpr size_t kMostEntries = 1 << 15;

bool needs_availability(const Access& first) {
  return is_write(first.use) && !first.is_transition();
}

bool needs_visibility(const Access& first, const Access& second) {
  return is_write(first.use) && !second.is_transition();
}

void serve(Dependency& dependency, const Access& first, const Access& second, const Region& region, size_t pairs_kept) {
  dependency.service.add({.first = mask_of(first.use),
                          .second = mask_of(second.use),
                          .made_available = needs_availability(first) ? mask_of(first.use) : 0,
                          .made_visible = needs_visibility(first, second) ? second.uses_to_make_visible() : 0});
  if (dependency.ordered_count++ < pairs_kept) dependency.ordered.push_back({first.command, second.command, region});
}

}  // namespace

std::string MaskPlace::path() const {
  return fmt::format(fmt::runtime(owner), indices[0], indices[1]);
}

void Dependency::set_masks(const Masks& given) {
  masks = given;
  first_scope = first_scope_of(given.src_stages);
  second_scope = second_scope_of(given.dst_stages);
  first_accesses = access_scope_of(given.src_stages, given.src_accesses);
  second_accesses = access_scope_of(given.dst_stages, given.dst_accesses);
}

// A fragment comes after the earlier stages of its draw, which wait for every pixel.
void Dependency::set_flags(VkDependencyFlags flags) {
  is_by_region = (flags & VK_DEPENDENCY_BY_REGION_BIT) && (first_scope & kFramebufferStages) &&
                 (second_scope & kFramebufferStages) && !(second_scope & mask_of(Stage::kShadingRate));
}

bool Dependency::covers(const Region& other) const {
  if (region.resource == ObjectId::kNone) return true;
  if (region.resource != other.resource) return false;

  const auto holds = [](Range outer, Range inner) { return (outer & inner) == inner; };
  const VkImageSubresourceRange& own = region.subresources;
  const VkImageSubresourceRange& wanted = other.subresources;
  if (!region.is_image()) return holds(region.bytes, other.bytes);
  return (wanted.aspectMask & ~own.aspectMask) == 0 &&
         holds(Range::of(own.baseMipLevel, own.levelCount), Range::of(wanted.baseMipLevel, wanted.levelCount)) &&
         holds(Range::of(own.baseArrayLayer, own.layerCount), Range::of(wanted.baseArrayLayer, wanted.layerCount));
}

void Dependency::Service::add(const Service& other) {
  first |= other.first;
  second |= other.second;
  made_available |= other.made_available;
  made_visible |= other.made_visible;
  is_link |= other.is_link;
}

Shortfall::Shortfall(const Dependency& dependency, const Access& first, const Access& second, const Region& region) {
  // An access scope has no stages but those that are named.
  const auto names = [](VkPipelineStageFlags2 stages, Use use) {
    return (access_scope_of(stages, access_of(use)) & mask_of(use)) != 0;
  };
  const auto allows = [](VkAccessFlags2 accesses, Use use) {
    return (access_scope_of(flag_of(stage_of(use)), accesses) & mask_of(use)) != 0;
  };

  src_stage = (dependency.first_scope & first.point.stages) == 0;
  dst_stage = (dependency.second_scope & second.point.stages) == 0;
  if (needs_availability(first) && !(dependency.first_accesses & mask_of(first.use))) {
    src_stage = !names(dependency.masks.src_stages, first.use);
    src_access = !allows(dependency.masks.src_accesses, first.use);
  }
  if (needs_visibility(first, second) && !(dependency.second_accesses & mask_of(second.use))) {
    dst_stage = !names(dependency.masks.dst_stages, second.use);
    dst_access = !allows(dependency.masks.dst_accesses, second.use);
  }
  range = is_write(first.use) && !dependency.covers(region);
}

uint64_t DependencyLog::add(Dependency dependency) {
  if (entries_.size() == kMostEntries) drop_oldest();
  if (dependency.is_by_region || dependency.command->pass.instance != 0) last_limited_ = dependency.tick;
  entries_.push_back(std::move(dependency));
  return first_number_ + entries_.size() - 1;
}

Dependency* DependencyLog::find(uint64_t number) {
  return number - first_number_ < entries_.size() ? &entries_[number - first_number_] : nullptr;
}

Range DependencyLog::since(Tick tick) const {
  const auto first = std::ranges::partition_point(entries_, [&](const Dependency& each) { return each.tick < tick; });
  return {first_number_ + (first - entries_.begin()), first_number_ + entries_.size()};
}

void DependencyLog::credit(const Access& first, const Access& second, const Region& region, size_t pairs_kept) {
  // A transition is ordered by its own barrier's masks, if those are enough.
  Dependency* of_first = first.is_transition() ? find(first.dependency) : nullptr;
  Dependency* of_second = second.is_transition() ? find(second.dependency) : nullptr;
  if (of_first) {
    const Shortfall lacks(*of_first, first, second, region);
    if (!lacks.dst_stage && !lacks.dst_access) return serve(*of_first, first, second, region, pairs_kept);
    of_first->service.is_link = true;
  } else if (of_second) {
    const Shortfall lacks(*of_second, first, second, region);
    if (!lacks.src_stage && !lacks.src_access) return serve(*of_second, first, second, region, pairs_kept);
  }

  // Otherwise the oldest that is enough takes the credit, so that all the others can go together. The search is short,
  // so that time stays linear, and what it cannot explain is taken for a chain.
  constexpr uint64_t kLongestSearch = 64;
  const Range between = since(first.point.tick);
  for (uint64_t number = between.begin; number < std::min(between.end, between.begin + kLongestSearch); ++number) {
    Dependency& each = *find(number);
    const bool is_enough =
        each.source == Dependency::Source::kBarrier && Shortfall(each, first, second, region).count() == 0;
    // One with limited scopes may leave the rest of the job to another.
    const uint64_t pass = each.command->pass.instance;
    const bool is_whole =
        pass == 0 ? !each.is_by_region : first.command->pass.instance == pass && second.command->pass.instance == pass;
    if (is_enough && is_whole && !of_first && !of_second) return serve(each, first, second, region, pairs_kept);
  }
  link_since(first.point.tick);
}

void DependencyLog::link_since(Tick tick) {
  // The run that was marked last is not marked again.
  const auto [begin, end] = since(tick);
  for (const Range numbers : state::RangeSet(Range{begin, end}) - linked_) {
    for (uint64_t number = numbers.begin; number < numbers.end; ++number) find(number)->service.is_link = true;
  }
  linked_ = {begin <= linked_.end ? std::min(begin, linked_.begin) : begin, end};
}

void DependencyLog::drop_oldest() {
  entries_.pop_front();
  ++first_number_;
}

}  // namespace reprise::analysis
