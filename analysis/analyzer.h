// Walks a capture as an execution, with no driver, and finds its faults of synchronization. docs/check.md has the
// rules.
#pragma once

#include <set>

#include "analysis/findings/finding.h"
#include "format/codec/record.h"

namespace reprise::analysis {

class Footprints;
class Observer;
struct World;

class Analyzer {
 public:
  // Everything is walked, and only what shows in these frames is reported.
  explicit Analyzer(Range frames = {0, UINT64_MAX}, Observer* observer = nullptr, Footprints* footprints = nullptr);
  ~Analyzer();

  // Findings with these ids count towards no limit. They must outlive this.
  void set_baseline(const std::set<std::string>& ids);

  // Give it every record, in order. Memory writes need no data.
  void add(const format::Record& record);
  Report finish();

  const CallStacks& stacks() const;

 private:
  void add_host_record();

  std::unique_ptr<World> world_;
  bool has_lost_device_ = false;
  bool is_final_ = false;
};

}  // namespace reprise::analysis
