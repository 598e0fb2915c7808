#include "executor/shader/subgroups.h"

#include "executor/jit/coroutine.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {
namespace {

using namespace jit;

Values begin_subgroups(const SubgroupsRoutine& routine) {
  Values parameters = begin_routine({Kind::kPointer, Kind::kPointer});
  if (routine.prepare) routine.prepare(parameters[0]);
  return parameters;
}

// Each subgroup is a coroutine, and they take turns from barrier to barrier.
void generate_with_barriers(const SubgroupsRoutine& routine) {
  const Coroutine subgroup(
      {Kind::kPointer, Kind::kPointer, Kind::kInt32},
      [&](const Values& given, Value bytes) {
        return call(Kind::kPointer, field(given[1], &Runtime::allocate_frame),
                    {given[1], given[2], routine.count, bytes});
      },
      [&](const Values& given, const Body& suspend) { routine.run(given[0], given[1], given[2], suspend); });

  const Values parameters = begin_subgroups(routine);
  const Value handles = allocate_on_stack(routine.count * sizeof(void*));
  repeat(routine.count, [&](Value index) {
    store(handles + index * 8, subgroup.start({parameters[0], parameters[1], index}));
  });
  repeat_while([&] {
    const Variable has_resumed(boolean(false));
    repeat(routine.count, [&](Value index) {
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

}  // namespace

void SubgroupsRoutine::generate() const {
  if (has_barrier && count > 1) return generate_with_barriers(*this);

  const Values parameters = begin_subgroups(*this);
  repeat(count, [&](Value subgroup) { run(parameters[0], parameters[1], subgroup, {}); });
  end_routine();
}

}  // namespace reprise::executor
