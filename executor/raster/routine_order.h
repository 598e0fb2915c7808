#pragma once

#include <exception>

#include "executor/jit/routines.h"
#include "executor/queues/workers.h"

namespace reprise::executor {

// The routines that one draw needs. Those that are not yet in memory are compiled side by side.
class RoutineOrder {
 public:
  explicit RoutineOrder(const Crew& crew) : crew_(crew) {}

  // `routine` is set by the end of `fill`, unless the device is lost.
  template <class Function, class Generate>
  void add(Function*& routine, const char* kind, const Digest& key, const Generate& generate) {
    Routines& routines = crew_.routines();
    routine = routines.find_loaded<Function>(kind, key);
    if (!routine)
      missing_.push_back({[=, &routine, &routines] { routine = routines.find<Function>(kind, key, generate); }});
  }

  void fill() {
    if (missing_.empty()) return;
    crew_.run(missing_.size(), [&](uint32_t index, Runtime&) {
      try {
        missing_[index].find();
      } catch (...) {
        missing_[index].failure = std::current_exception();
      }
    });
    for (const Missing& each : missing_) {
      if (each.failure) std::rethrow_exception(each.failure);
    }
  }

 private:
  struct Missing {
    std::function<void()> find;
    std::exception_ptr failure;
  };

  const Crew& crew_;
  std::vector<Missing> missing_;
};

}  // namespace reprise::executor
