#include "executor/shader/compute_routine.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/routines.h"
#include "executor/shader/subgroups.h"
#include "executor/shader/translate/subgroup_inputs.h"
#include "executor/shader/translate/translation.h"

namespace reprise::executor {
namespace {

using namespace jit;

class ComputeGenerator {
 public:
  explicit ComputeGenerator(const Stage& stage)
      : stage_(stage),
        size_(stage.shader->workgroup_size),
        invocations_(size_[0] * size_[1] * size_[2]),
        subgroups_(divide_up(invocations_, kLanes)) {}

  void generate() const {
    const auto clear_shared_memory = [&](Value workgroup) {
      fill_with_zeros(field(workgroup, &Workgroup::shared_memory), stage_.shader->shared_bytes);
    };
    SubgroupsRoutine{subgroups_, stage_.shader->has_barrier, clear_shared_memory,
                     std::bind_front(&ComputeGenerator::run_subgroup, this)}
        .generate();
  }

 private:
  void run_subgroup(Value workgroup, Value runtime, Value subgroup, const Body& barrier) const {
    const Value mask =
        invocations_ % kLanes == 0 ? kAllLanes : mask_of(subgroup * kLanes + lane_indices() < invocations_);
    Translation translation(stage_, {.resources = field(workgroup, &Workgroup::resources),
                                     .runtime = runtime,
                                     .mask = mask,
                                     .shared_memory = field(workgroup, &Workgroup::shared_memory),
                                     .barrier = barrier});
    for (const Slot& slot : stage_.shader->inputs) translation.set_input(slot, input(slot, workgroup, subgroup));
    translation.run();
  }

  Value local_id(Value subgroup, uint32_t axis) const {
    if (size_[axis] == 1) return 0;

    // Where a subgroup lies within one step along this axis, the coordinate is uniform.
    const uint32_t step = (axis > 0 ? size_[0] : 1) * (axis > 1 ? size_[1] : 1);
    const Value index = step % kLanes == 0 ? subgroup * kLanes : subgroup * kLanes + lane_indices();
    return index / step % size_[axis];
  }

  Value input(const Slot& slot, Value workgroup, Value subgroup) const {
    const uint32_t axis = slot.component % 3;
    switch (slot.built_in) {
      case spv::BuiltInNumWorkgroups: return field(workgroup, &Workgroup::count, axis);
      case spv::BuiltInWorkgroupId: return field(workgroup, &Workgroup::id, axis);
      case spv::BuiltInWorkgroupSize: return size_[axis];
      case spv::BuiltInLocalInvocationId: return local_id(subgroup, axis);
      case spv::BuiltInGlobalInvocationId:
        return field(workgroup, &Workgroup::id, axis) * size_[axis] + local_id(subgroup, axis);
      case spv::BuiltInLocalInvocationIndex: return subgroup * kLanes + lane_indices();
      case spv::BuiltInNumSubgroups: return subgroups_;
      case spv::BuiltInSubgroupId: return subgroup;
      default: return subgroup_input(slot.built_in, slot.component);
    }
  }

  const Stage& stage_;
  const std::array<uint32_t, 3> size_;
  const uint32_t invocations_;
  const uint32_t subgroups_;
};

}  // namespace

ComputeRoutine* find_compute_routine(Routines& routines, const Stage& stage) {
  return routines.find<ComputeRoutine>("compute", stage.digest, [&] { ComputeGenerator(stage).generate(); });
}

}  // namespace reprise::executor
