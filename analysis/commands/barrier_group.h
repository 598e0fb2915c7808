#pragma once

#include "analysis/commands/execution.h"

namespace reprise::analysis {

// The dependencies of one command. They do not chain with each other: all their first scopes are taken before any has
// effect.
class BarrierGroup {
 public:
  struct Member {
    Dependency dependency;
    Clock first;  // its first scope, without its own availability operation
    uint64_t logged = 0;
  };

  explicit BarrierGroup(Execution& execution) : execution_(execution) {}

  // Without `first`, its first scope is what the queue has run so far.
  void add(Dependency dependency, const Clock* first = nullptr);
  // A transition of a render pass, which comes after the members that `is_around_it` picks and before what they hold
  // back. If there are none, `implicit` stands for them.
  void add_transition(const Region& region, VkImageLayout from, VkImageLayout to,
                      const std::function<bool(const Dependency&)>& is_around_it, const Masks& implicit);

  // The structures of an original barrier make one dependency, with the access scopes of all.
  void apply(bool is_one_dependency);

 private:
  void apply_to_region(const Member& member, bool is_one_dependency, bool is_second_phase);

  Execution& execution_;
  std::vector<Member> members_;
};

}  // namespace reprise::analysis
