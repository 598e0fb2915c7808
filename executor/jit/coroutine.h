#pragma once

#include <functional>

#include "executor/jit/control.h"

namespace reprise::executor::jit {

// A function that can stop part-way and go on later. LLVM splits it at each stop, and keeps what is live there in a
// frame.
class Coroutine {
 public:
  // Gives memory of that many bytes, aligned to 64, which lasts until the coroutine has ended.
  using Allocate = std::function<Value(const Values& parameters, Value bytes)>;
  // `suspend` writes a stop.
  using Define = std::function<void(const Values& parameters, const Body& suspend)>;

  // Call it before begin_routine.
  Coroutine(std::initializer_list<Kind> parameters, const Allocate& allocate, const Define& define);

  // Runs it up to its first stop, and returns a handle.
  Value start(std::initializer_list<Value> arguments) const;

  static Value has_ended(Value handle);
  static void resume(Value handle);

 private:
  Value function_;
};

}  // namespace reprise::executor::jit
