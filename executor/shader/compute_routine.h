#pragma once

#include "executor/shader/runtime.h"
#include "executor/shader/stage.h"

namespace reprise::executor {

struct Workgroup {
  const Resources* resources;
  std::byte* shared_memory;
  uint32_t id[3];
  uint32_t count[3];
};

using ComputeRoutine = void(const Workgroup* workgroup, Runtime* runtime);

ComputeRoutine* find_compute_routine(Routines& routines, const Stage& stage);

}  // namespace reprise::executor
