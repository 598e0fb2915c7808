#pragma once

#include <optional>

#include "analysis/outcomes/nondeterminism.h"

namespace reprise::analysis {
class Footprints;
}

namespace reprise::replayer {

// How a finding is brought to its other outcome.
enum class Means : uint8_t {
  kOvertaking,  // the first command of each of its races is held back
  kPoison,      // what it leaves undefined is poisoned
};

// Which of a capture's legal outcomes a replay on the executor is to have. The default is the usual one.
struct Course {
  // "in-order", "reverse" or a seed. Throws Error for anything else.
  void set_schedule(const std::string& text);
  // What it is given must outlast the replay.
  void poison_all(const analysis::Nondeterminism& nondeterminism);
  // `edited` is that of the capture as it is replayed, which may be `recorded` itself.
  void provoke(Means means, const std::string& finding, const analysis::Nondeterminism& recorded,
               const analysis::Nondeterminism& edited);

  bool is_usual() const { return !order && undefined.empty() && !host_allocations && !footprints; }

  std::optional<Schedule::Kind> order;
  uint64_t seed = 0;
  std::vector<Schedule::Overtake> overtakes;
  // Is told of each command that has run, and of the call that the host is in, if there is an order.
  std::function<void(ExecutedCall executed, CallIndex host_is_at)> on_run;

  std::multimap<CallIndex, const analysis::Undefined*> undefined;
  // With these, all other allocations start out poisoned.
  const std::set<ObjectId>* host_allocations = nullptr;

  // Is given what each draw and dispatch touches.
  analysis::Footprints* footprints = nullptr;
};

}  // namespace reprise::replayer
