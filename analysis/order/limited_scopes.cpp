#include "analysis/order/limited_scopes.h"

namespace reprise::analysis {
namespace {

using Source = Dependency::Source;

// Time has to stay linear. What lies further apart than this is left to the clocks.
constexpr uint64_t kLongestChain = 256;

enum class Limits : uint8_t { kNone, kSubpasses, kSubpassesAndRegions };

// Some subpasses of one render pass instance, or with instance 0 all commands.
struct Commands {
  bool meet(const Commands& other) const {
    return instance == 0 || other.instance == 0 || (instance == other.instance && (subpasses & other.subpasses) != 0);
  }
  bool operator==(const Commands&) const = default;

  uint64_t instance = 0;
  SubpassMask subpasses = 0;
};

// The specification's VkSubpassDependency: a subpass has the loads, stores and resolves of all attachments that it
// uses.
Commands commands_of(const Access& access) {
  const PassPlace& pass = access.command->pass;
  if (pass.instance == 0) return {UINT64_MAX};
  return {pass.instance, access.subpasses | state::subpass_bit(pass.subpass)};
}

// The stages of some commands that the first access has reached: in order, available, and visible to the second.
struct Reach {
  Commands commands;
  bool is_local = false;  // only at the same pixel
  StageMask ordered = 0;
  StageMask available = 0;
  StageMask visible = 0;
};

class Chain {
 public:
  Chain(const Conflict& conflict, const Region& region, Limits limits)
      : first_(conflict.first), second_(conflict.second), region_(region), limits_(limits) {}

  Lack follow(const DependencyLog& log, Range numbers);

 private:
  bool is_in_first_scope(const Dependency& dependency, const Commands& commands) const;
  Commands second_scope_of(const Dependency& dependency) const;
  bool holds_second(const Dependency& dependency) const;
  void pass_through(const Dependency& dependency);
  void extend(const Dependency& dependency, Lack lack, bool is_local);
  void add(const Reach& reach);
  Lack lack_at(const Reach& reach, StageMask stages) const;

  const Access& first_;
  const Access& second_;
  const Region& region_;
  const Limits limits_;

  std::vector<Reach> reaches_;
  std::vector<Reach> of_this_command_;  // its dependencies do not chain with each other
  Lack lack_ = Lack::kOrder;
};

Lack Chain::follow(const DependencyLog& log, Range numbers) {
  if (first_.is_transition()) {
    const StageMask held = first_.point.stages;
    add({{}, limits_ == Limits::kSubpassesAndRegions && first_.pixels == Pixels::kOwn, held, held, held});
  }

  Tick tick = 0;
  for (uint64_t number = numbers.begin; number < numbers.end && lack_ != Lack::kNothing; ++number) {
    const Dependency& each = *log.find(number);
    if (std::exchange(tick, each.tick) != each.tick) {
      for (const Reach& reach : std::exchange(of_this_command_, {})) {
        const auto is_alike = [&](const Reach& r) {
          return r.commands == reach.commands && r.is_local == reach.is_local;
        };
        const auto known = std::ranges::find_if(reaches_, is_alike);
        Reach& sum = known != reaches_.end() ? *known : reaches_.emplace_back(reach);
        sum = {sum.commands, sum.is_local, sum.ordered | reach.ordered, sum.available | reach.available,
               sum.visible | reach.visible};
      }
    }
    pass_through(each);
  }
  return lack_;
}

bool Chain::is_in_first_scope(const Dependency& dependency, const Commands& commands) const {
  const PassPlace& pass = dependency.command->pass;
  if (limits_ == Limits::kNone || pass.instance == 0 || dependency.source == Source::kImplicit) return true;
  if (dependency.source != Source::kSubpass)
    return dependency.source == Source::kEvent || commands.meet({pass.instance, state::subpass_bit(pass.subpass)});

  if (dependency.src_subpass == VK_SUBPASS_EXTERNAL) return commands.instance != pass.instance;
  return commands.meet({pass.instance, state::subpass_bit(dependency.src_subpass)});
}

Commands Chain::second_scope_of(const Dependency& dependency) const {
  const PassPlace& pass = dependency.command->pass;
  const uint32_t subpass = dependency.source == Source::kBarrier ? pass.subpass : dependency.dst_subpass;
  if (limits_ == Limits::kNone || subpass == VK_SUBPASS_EXTERNAL) return {};
  return {pass.instance, pass.instance != 0 ? state::subpass_bit(subpass) : 0};
}

// Whether the second access is a layout transition that comes after this dependency's first scope.
bool Chain::holds_second(const Dependency& dependency) const {
  const bool is_of_its_pass = dependency.source == Source::kSubpass &&
                              !second_.command->type->is(format::CommandKind::kBarrier) &&
                              dependency.command->pass.instance == second_.command->pass.instance;
  return second_.is_transition() && (is_of_its_pass || dependency.command == second_.command);
}

void Chain::pass_through(const Dependency& dependency) {
  if (dependency.source == Source::kSemaphore) {
    const StageMask held = dependency.second_scope;
    if (dependency.signal->follows(first_.point)) add({{}, false, held, held, held});
    return;
  }

  const bool has_first = !first_.is_transition() && (dependency.first_scope & first_.point.stages) != 0;
  if (has_first && is_in_first_scope(dependency, commands_of(first_)))
    extend(dependency, Lack::kAvailability, (first_.point.stages & kFramebufferStages) != 0);

  for (const Reach& reach : reaches_) {
    if ((reach.ordered & dependency.first_scope) == 0 || !is_in_first_scope(dependency, reach.commands)) continue;
    extend(dependency,
           reach.visible & dependency.first_scope     ? Lack::kNothing
           : reach.available & dependency.first_scope ? Lack::kVisibility
                                                      : Lack::kAvailability,
           reach.is_local);
  }
}

// The dependency follows the first access, which still has this lack. `is_local` is whether it may do so pixel by
// pixel.
void Chain::extend(const Dependency& dependency, Lack lack, bool is_local) {
  const bool covers = dependency.covers(region_);
  if (lack == Lack::kAvailability && covers && (dependency.first_accesses & mask_of(first_.use)))
    lack = Lack::kVisibility;
  if (lack == Lack::kVisibility && covers && (dependency.second_accesses & mask_of(second_.use))) lack = Lack::kNothing;

  // The specification's "Framebuffer Region Dependencies" are only between framebuffer-space stages.
  const StageMask held = dependency.second_scope;
  const bool stays_local = limits_ == Limits::kSubpassesAndRegions && is_local && dependency.is_by_region;
  const auto reach_in = [&](StageMask stages, bool is_per_pixel) {
    return Reach{second_scope_of(dependency), is_per_pixel, stages, lack <= Lack::kVisibility ? stages : 0,
                 lack == Lack::kNothing ? stages : 0};
  };
  add(reach_in(stays_local ? held & ~kFramebufferStages : held, false));
  if (stays_local) add(reach_in(held & kFramebufferStages, true));
  if (holds_second(dependency)) lack_ = std::min(lack_, lack_at(reach_in(kDeviceStages, false), kDeviceStages));
}

void Chain::add(const Reach& reach) {
  of_this_command_.push_back(reach);
  if (!second_.is_transition() && !reach.is_local && reach.commands.meet(commands_of(second_)))
    lack_ = std::min(lack_, lack_at(reach, second_.point.stages));
}

// Only a read needs a write to be visible here. The clocks have judged the rest.
Lack Chain::lack_at(const Reach& reach, StageMask stages) const {
  if ((reach.ordered & stages) == 0) return Lack::kOrder;
  if (!is_write(first_.use)) return Lack::kNothing;
  if ((reach.available & stages) == 0) return Lack::kAvailability;
  return is_write(second_.use) || (reach.visible & stages) != 0 ? Lack::kNothing : Lack::kVisibility;
}

Pixels pixels_of(const Access& access) {
  return access.role >= Role::kInputAttachment ? Pixels::kOwn : access.pixels;
}

}  // namespace

Conflict judge_within_scopes(const Conflict& conflict, const Region& region, const DependencyLog& log) {
  const Access& first = conflict.first;
  const Range numbers = log.since(first.point.tick);
  if (!log.has_limited_since(first.point.tick - (first.is_transition() ? 1 : 0))) return conflict;

  const auto [nearer, farther] = std::minmax({pixels_of(first), pixels_of(conflict.second)});
  const bool crosses_pixels = farther != Pixels::kOwn && (conflict.second.point.stages & kFramebufferStages) != 0;
  const auto lack_with = [&](Limits limits) {
    return Chain(conflict, region, limits).follow(log, numbers & Range::of(numbers.begin, kLongestChain));
  };
  if (lack_with(crosses_pixels ? Limits::kSubpassesAndRegions : Limits::kSubpasses) == Lack::kNothing) return conflict;

  // If the log does not show how they are ordered even without the limits, then something else orders them.
  if (numbers.size() > kLongestChain || lack_with(Limits::kNone) != Lack::kNothing) return conflict;
  if (const Lack lack = lack_with(Limits::kSubpasses); lack != Lack::kNothing)
    return {first, conflict.second, lack, conflict.certainty};

  const bool is_sure = nearer == Pixels::kOwn && farther == Pixels::kOthers;
  return {first, conflict.second, Lack::kOtherPixels, is_sure ? conflict.certainty : Certainty::kPossible};
}

}  // namespace reprise::analysis
