#pragma once

#include "analysis/findings/finding.h"
#include "format/codec/record.h"
#include "state/object.h"

namespace reprise::analysis {

class Execution;
struct Batch;
struct Dependency;
struct RangeState;
struct Signal;
struct TrackedDevice;
struct World;

// Is told of the walk as it goes. With one, the walk takes in every command, and not only those that touch memory.
class Observer {
 public:
  // Around each record. The second is only for the host's, and comes before any life ends.
  virtual void on_record(World& /*world*/) {}
  virtual void on_applied(World& /*world*/) {}
  virtual void on_destroy(World& /*world*/, const state::Object& /*object*/) {}

  virtual void on_batch(World& /*world*/, const Batch& /*batch*/) {}
  // `waiter` is the batch that has just begun, or a call of the host's.
  virtual void on_wait(const Signal& /*signal*/, const Command& /*waiter*/, ObjectId /*semaphore*/) {}
  virtual void on_learned(World& /*world*/, const TrackedDevice& /*device*/) {}

  virtual void on_command_buffer(const Execution& /*execution*/) {}
  virtual void on_command(const Execution& /*execution*/, const format::Record& /*record*/) {}
  virtual void on_command_end(const Execution& /*execution*/) {}

  // Within a command.
  virtual void on_use(const state::Object& /*object*/) {}
  virtual void on_touch(const Access& /*access*/, const Region& /*region*/) {}
  virtual void on_dependency(const Execution& /*execution*/, const Dependency& /*dependency*/) {}
  // Of the layout or the owner of some subresources.
  virtual void on_change(const Region& /*region*/, const RangeState& /*state*/) {}
  // Of contents that the program gives up, as the command starts or ends.
  virtual void on_discard(const Command& /*command*/, const Region& /*region*/, const Box& /*box*/,
                          bool /*is_at_end*/) {}

  virtual void on_retired(const Dependency& /*dependency*/) {}
  // Once for each range. `is_another` is false for all but the first of one command.
  virtual void on_finding(const std::string& /*id*/, const Finding& /*finding*/, bool /*is_another*/) {}

 protected:
  ~Observer() = default;
};

}  // namespace reprise::analysis
