#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"
#include "executor/shader/compute_routine.h"
#include "executor/shader/shader.h"

namespace reprise::executor {
namespace {

struct Dispatch {
  void run(Execution& execution, const VkDispatchIndirectCommand& size) const;

  const Stage* stage;
  const Resources* resources;
  std::array<uint32_t, 3> base = {};
};

void Dispatch::run(Execution& execution, const VkDispatchIndirectCommand& size) const {
  // Enough tasks to keep many threads evenly busy, and few enough to cost nothing.
  constexpr uint32_t kMostTasks = 256;

  if (execution.crew.is_ordered && std::max({size.x, size.y, size.z}) == kPoisonWord) return;
  if (std::max({size.x, size.y, size.z}) > kMaxWorkgroups) {
    throw invalid("a dispatch of {}x{}x{} workgroups is past the limit of {}", size.x, size.y, size.z, kMaxWorkgroups);
  }
  const uint64_t total = uint64_t{size.x} * size.y * size.z;
  if (total == 0 || execution.is_condition_false) return;

  const auto [width, height, depth] = stage->shader->workgroup_size;
  execution.tally.add(Tally::kComputeInvocations, total * width * height * depth);

  const Crew& crew = execution.crew;
  ComputeRoutine* const routine = find_compute_routine(crew.routines(), *stage);
  const uint64_t share = divide_up(total, kMostTasks);
  const auto task = [&](uint32_t index, Runtime& runtime) {
    Workgroup group{resources, runtime.shared_memory(stage->shader->shared_bytes), {}, {size.x, size.y, size.z}};
    for (uint64_t i = index * share; i < std::min((index + 1) * share, total) && !crew.is_lost(); ++i) {
      group.id[0] = base[0] + i % size.x;
      group.id[1] = base[1] + i / size.x % size.y;
      group.id[2] = base[2] + i / size.x / size.y;
      routine(&group, &runtime);
    }
  };
  crew.run((total + share - 1) / share, task, crew.is_ordered && stage->shader->has_ordered_atomics);
}

Dispatch bound_dispatch(CommandBuffer& commands) {
  Bindings::BindPoint& bound = commands.bindings.compute;
  if (!bound.pipeline) throw invalid("no compute pipeline is bound");
  return {&bound.pipeline->compute, bound.resources.stored(commands.recording())};
}

void dispatch_from_base(CommandBuffer& commands, uint32_t base_x, uint32_t base_y, uint32_t base_z, uint32_t x,
                        uint32_t y, uint32_t z) {
  Dispatch dispatch = bound_dispatch(commands);
  dispatch.base = {base_x, base_y, base_z};
  commands.add([=](Execution& execution) { dispatch.run(execution, {x, y, z}); });
}

void dispatch_direct(CommandBuffer& commands, uint32_t x, uint32_t y, uint32_t z) {
  dispatch_from_base(commands, 0, 0, 0, x, y, z);
}

void dispatch_indirect(CommandBuffer& commands, VkBuffer handle, VkDeviceSize offset) {
  const Dispatch dispatch = bound_dispatch(commands);
  const Buffer* buffer = &commands.keep(handle);
  commands.add([=](Execution& execution) { dispatch.run(execution, buffer->read<VkDispatchIndirectCommand>(offset)); });
}

}  // namespace

const Entries kDispatchEntries = {
    REPRISE_ENTRY(vkCmdDispatch, dispatch_direct),
    REPRISE_ENTRY(vkCmdDispatchBase, dispatch_from_base),
    REPRISE_ENTRY(vkCmdDispatchIndirect, dispatch_indirect),
};

}  // namespace reprise::executor
