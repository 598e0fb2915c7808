#pragma once

#include <exception>
#include <unordered_set>

#include "executor/jit/routines.h"
#include "executor/queues/workers.h"

namespace reprise::executor {

// The routines that some draws need. Those that are not yet in memory are compiled side by side.
class RoutineOrder {
 public:
  explicit RoutineOrder(const Crew& crew) : crew_(crew) {}

  // `routine` is set by the end of the next `fill`, unless the device is lost. It and all that `generate` refers to
  // must last until then.
  template <class Function, class Generate>
  void add(Function*& routine, const char* kind, const Digest& key, const Generate& generate) {
    Routines& routines = crew_.routines();
    routine = routines.find_loaded<Function>(kind, key);
    if (!routine)
      add_missing(key, [=, &routine, &routines] { routine = routines.find<Function>(kind, key, generate); });
  }

  void fill();

 private:
  struct Missing {
    std::function<void()> find;
    std::exception_ptr failure;
  };

  void add_missing(const Digest& key, std::function<void()> find);

  const Crew& crew_;
  std::vector<Missing> missing_;
  std::unordered_set<Digest, Digest::Hash> missing_keys_;
  // Of routines that are already among the missing. A thread that took one would only wait.
  std::vector<std::function<void()>> repeats_;
};

}  // namespace reprise::executor
