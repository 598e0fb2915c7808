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
  virtual void on_record(World& world) = 0;
  virtual void on_applied(World& world) = 0;
  virtual void on_destroy(World& world, const state::Object& object) = 0;

  virtual void on_batch(World& world, const Batch& batch) = 0;
  // `waiter` is the batch that has just begun, or a call of the host's.
  virtual void on_wait(const Signal& signal, const Command& waiter, ObjectId semaphore) = 0;
  virtual void on_learned(World& world, const TrackedDevice& device) = 0;

  virtual void on_command_buffer(const Execution& execution) = 0;
  virtual void on_command(const Execution& execution, const format::Record& record) = 0;
  virtual void on_command_end(const Execution& execution) = 0;

  // Within a command.
  virtual void on_use(const state::Object& object) = 0;
  virtual void on_touch(const Access& access, const Region& region) = 0;
  virtual void on_dependency(const Execution& execution, const Dependency& dependency) = 0;
  // Of the layout or the owner of some subresources.
  virtual void on_change(const Region& region, const RangeState& state) = 0;

  virtual void on_retired(const Dependency& dependency) = 0;
  virtual void on_finding(const std::string& id, const Finding& finding) = 0;

 protected:
  ~Observer() = default;
};

}  // namespace reprise::analysis
