// What a device is free to do with a capture: which contents the specification leaves undefined, and which commands
// race. A replay uses it to show another outcome than the usual one. docs/prove.md has the rules.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "analysis/findings/finding.h"
#include "format/api/executor_extension.h"

namespace reprise::format {
class Capture;
}

namespace reprise::analysis {

class Edits;

// Contents that are undefined at one recorded command.
struct Undefined {
  enum class When : uint8_t {
    kBefore,  // and from then on
    kAfter,
    kDuring,  // only for that command, which reads them
  };

  format::RecordId command{};
  When when{};
  Region region;  // with neither bytes nor subresources, all of the resource
  Box box;
  // A command whose write the reader does not see, if only running it tells what it writes.
  CallIndex writer{};

  std::string finding;             // its id; empty where the program has discarded them
  std::vector<CallIndex> submits;  // sorted; empty for every execution
};

// Two accesses that nothing orders. The second is the host's if it has no submit.
struct Race {
  std::string finding;
  ExecutedCall first;
  ExecutedCall second;
};

struct Nondeterminism {
  // `progress` is given each batch's last call, and may throw. `edits` may be null.
  static Nondeterminism of(const format::Capture& capture, const Edits* edits,
                           const std::function<void(CallIndex)>& progress);

  Report report;
  std::multimap<CallIndex, Undefined> undefined;
  std::vector<Race> races;
  // By the id of a finding: before this frame, all of its outcomes are the same.
  std::map<std::string, uint64_t> first_frames;
  // A capture does not store a write that changes nothing, so the zeros in these may be the program's own.
  std::set<ObjectId> host_allocations;
  // The resources of findings that are less than certain.
  std::set<ObjectId> suspects;
};

}  // namespace reprise::analysis
