#pragma once

#include "analysis/commands/execution.h"

namespace reprise::analysis {

// The dependencies of one command. They do not chain with each other: all their first scopes are taken before any has
// effect.
class BarrierGroup {
 public:
  using Member = TakenDependency;

  // Where a render pass makes a transition, among the dependencies that it has had so far.
  struct Place {
    std::function<bool(const Dependency&)> comes_after;   // the availability operations of these
    std::function<bool(const Dependency&)> comes_before;  // the visibility operations of these
    std::optional<Masks> implicit;                        // one more that it is between the halves of
  };

  explicit BarrierGroup(Execution& execution) : execution_(execution) {}

  // Without `first`, its first scope is what the queue has run so far.
  void add(Dependency dependency, const Clock* first = nullptr);
  void add_transition(const Region& region, VkImageLayout from, VkImageLayout to, const Place& place);
  const std::vector<Member>& members() const { return members_; }

  // The structures of an original barrier make one dependency, with the access scopes of all.
  void apply(bool is_one_dependency);

 private:
  void apply_to_region(const Member& member, bool is_one_dependency, bool is_second_phase);

  Execution& execution_;
  std::vector<Member> members_;
};

}  // namespace reprise::analysis
