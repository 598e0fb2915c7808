// What the analysis keeps with every object of the model.
#pragma once

#include "analysis/memory/access.h"
#include "state/object.h"

namespace reprise::analysis {

struct Tracked : state::PrivateData {
  struct PendingUse {
    Ref<const Command> command;
    Certainty certainty;
  };

  static Tracked& of(const state::Object& object) { return *object.private_data_as<Tracked>(); }

  // Whether `add_use` would change nothing.
  bool has_use(Lane lane, Tick batch, Certainty certainty) const;
  void add_use(const Ref<const Command>& command, Certainty certainty);
  // The surest use in a batch that the host does not know to be over, or null.
  const PendingUse* pending_use(const Clock& host) const;

  Ref<const Command> creation;
  uint64_t shape = 0;  // see Subject

 private:
  // For each queue: a command of the last batch that uses it, and of the last that may.
  std::vector<PendingUse> uses_;
};

// `Kept` must be what make_tracked gives an object of that type.
template <class Kept>
Kept& tracked(const state::Object& object) {
  return *object.private_data_as<Kept>();
}

}  // namespace reprise::analysis
