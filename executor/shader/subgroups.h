#pragma once

#include "executor/jit/control.h"

namespace reprise::executor {

// Generates a routine that runs some subgroups together. It takes a pointer to its work, and a Runtime.
struct SubgroupsRoutine {
  void generate() const;

  uint32_t count;
  bool has_barrier;
  std::function<void(jit::Value work)> prepare;  // may be null
  // `barrier` is null where there is nobody to wait for.
  std::function<void(jit::Value work, jit::Value runtime, jit::Value subgroup, const jit::Body& barrier)> run;
};

}  // namespace reprise::executor
