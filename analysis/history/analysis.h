#pragma once

#include "analysis/analyzer.h"
#include "analysis/history/history.h"

namespace reprise::analysis {

class HistoryBuilder;

// An Analyzer that also keeps the History. Nothing may read the history while `add` or `finish` runs.
class Analysis {
 public:
  Analysis();
  ~Analysis();

  // Every record, in order, as a RecordStream gives them with Purpose::kInspect and Payloads::kSkip.
  void add(const format::Record& record) { analyzer_.add(record); }
  Report finish() { return analyzer_.finish(); }

  const History& history() const { return history_; }
  const CallStacks& stacks() const { return analyzer_.stacks(); }

 private:
  History history_;
  std::unique_ptr<HistoryBuilder> builder_;
  Analyzer analyzer_;
};

}  // namespace reprise::analysis
