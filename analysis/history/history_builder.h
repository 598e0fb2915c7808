#pragma once

#include "analysis/history/history.h"
#include "analysis/history/scope_stack.h"
#include "analysis/observer.h"

namespace reprise::analysis {

class QueueOrder;

class HistoryBuilder final : public Observer {
 public:
  explicit HistoryBuilder(History& history) : history_(history), scopes_(history) {}

  void on_record(World& world) override;
  void on_applied(World& world) override;
  void on_destroy(World& world, const state::Object& object) override;

  void on_batch(World& world, const Batch& batch) override;
  void on_wait(const Signal& signal, const Command& waiter, ObjectId semaphore) override;
  void on_learned(World& world, const TrackedDevice& device) override;

  void on_command_buffer(const Execution& execution) override;
  void on_command(const Execution& execution, const format::Record& record) override;
  void on_command_end(const Execution& execution) override;

  void on_use(const state::Object& object) override;
  void on_touch(const Access& access, const Region& region) override;
  void on_discard(const Command& command, const Region& region, const Box& box, bool is_at_end) override;
  void on_dependency(const Execution& execution, const Dependency& dependency) override;
  void on_change(const Region& region, const RangeState& state) override;

  void on_retired(const Dependency& dependency) override;
  void on_finding(const std::string& id, const Finding& finding, bool is_another) override;

 private:
  // The command that is being walked.
  struct Open {
    ScopeStack::Position position;
    Point work;
    StageMask first_scope = 0;  // of its barriers
    uint32_t place = 0;
    bool has_work_place = false;
  };

  // Returns false once the history is full.
  bool add_step(CallIndex call, uint64_t serial);
  void close_command(const Execution& execution, const ScopeStack::Position& position);
  uint32_t add_place(ObjectId device, const Point& point, bool is_barrier, const Clock& after);
  uint32_t work_place(const Execution& execution);
  uint32_t touch_list();

  // These are in object_records.cpp.
  ObjectRecord* find(ObjectId id);
  void describe(const World& world, const state::Object& object);
  void note_descriptors(const World& world, const format::Record& record);
  void note_bindings(const Execution& execution);

  History& history_;
  ScopeStack scopes_;
  std::optional<Open> open_;
  StepIndex host_step_ = kNoIndex;  // of the record being walked
  std::vector<Touched> touches_;
  std::unordered_multimap<uint64_t, uint32_t> touch_lists_;  // by hash
  std::unordered_map<ObjectId, size_t> batches_known_over_;  // by queue
};

}  // namespace reprise::analysis
