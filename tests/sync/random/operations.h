// A program spelled out in the specification's terms: operations, and which happen before which.
//
// Each dependency is an availability operation, perhaps layout transitions, and a visibility operation, in that order.
// Every operation of its first synchronization scope happens before them, and every one of the second after them. Two
// dependencies chain when those scopes share an operation. So that they also chain when no command happens to lie
// between them, each synchronization command is followed by an operation in every stage that does nothing.
#pragma once

#include <bitset>

#include "tests/sync/random/program.h"

namespace reprise::sync::random {

using Operation = size_t;

struct Access {
  Operation operation;
  Region region;
  Scope scope;  // empty for a layout transition
  bool writes = false;

  int queue = kNone;
  int position = 0;  // in the queue's submission order
  int list = kNone;
  int command = kNone;

  bool is_transition() const { return scope.stages == kNoStage; }
};

// An availability or a visibility operation, and its access scope.
struct MemoryOperation {
  Operation operation;
  Scope scope;
  Region region;  // all memory, if it names no resource

  // A barrier's access scope only has accesses of its own queue, before or after this position. That of a semaphore, a
  // fence or a submission has no queue: it takes in all accesses of the device.
  int queue = kNone;
  int position = 0;
};

struct Operations {
  static constexpr size_t kMost = 1536;

  explicit Operations(const Program& program);

  bool happens_before(Operation a, Operation b) const { return before[b][a]; }

  std::vector<Access> accesses;
  std::vector<MemoryOperation> availability;
  std::vector<MemoryOperation> visibility;
  std::vector<std::bitset<kMost>> before;  // for each operation, all that happen before it
};

}  // namespace reprise::sync::random
