// Synchronization that does more than this capture needed.
#pragma once

#include "analysis/findings/findings.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

struct World;

class Advice {
 public:
  // One execution of a barrier, once nothing later can need it. A barrier is judged by all of its executions together.
  void add(World& world, const Dependency& barrier);

  // Waiting once more before the end is good manners, so an idle counts only if more work follows.
  void note_needless_idle(const Ref<const Command>& idle) { needless_idle_ = idle; }
  void note_submit(World& world);

  void finish(Findings& findings) const;

 private:
  struct Verdict {
    Dependency barrier;  // its first execution, with the service of all
    std::optional<Subject> subject;
    bool changes_layout = false;
    uint64_t count = 0;
    uint64_t last_serial = 0;
  };

  std::unordered_map<uint64_t, Verdict> verdicts_;
  Ref<const Command> needless_idle_;
};

}  // namespace reprise::analysis
