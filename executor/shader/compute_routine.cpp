#include "executor/shader/compute_routine.h"

#include "executor/jit/coroutine.h"
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/routines.h"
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
    if (stage_.shader->has_barrier && subgroups_ > 1) return generate_with_barriers();

    const Values parameters = begin();
    repeat(subgroups_, [&](Value subgroup) { run_subgroup(parameters[0], parameters[1], subgroup, {}); });
    end_routine();
  }

 private:
  Values begin() const {
    Values parameters = begin_routine({Kind::kPointer, Kind::kPointer});
    fill_with_zeros(field(parameters[0], &Workgroup::shared_memory), stage_.shader->shared_bytes);
    return parameters;
  }

  // Each subgroup is a coroutine, and they take turns from barrier to barrier.
  void generate_with_barriers() const {
    const Coroutine subgroup(
        {Kind::kPointer, Kind::kPointer, Kind::kInt32},
        [&](const Values& given, Value bytes) {
          return call(Kind::kPointer, field(given[1], &Runtime::allocate_frame),
                      {given[1], given[2], subgroups_, bytes});
        },
        [&](const Values& given, const Body& suspend) { run_subgroup(given[0], given[1], given[2], suspend); });

    const Values parameters = begin();
    const Value handles = allocate_on_stack(subgroups_ * sizeof(void*));
    repeat(subgroups_, [&](Value index) {
      store(handles + index * 8, subgroup.start({parameters[0], parameters[1], index}));
    });
    repeat_while([&] {
      const Variable has_resumed(boolean(false));
      repeat(subgroups_, [&](Value index) {
        const Value handle = load(Kind::kPointer, handles + index * 8);
        when(~Coroutine::has_ended(handle), [&] {
          Coroutine::resume(handle);
          has_resumed.set(boolean(true));
        });
      });
      return has_resumed.get();
    });
    end_routine();
  }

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
