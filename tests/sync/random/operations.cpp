#include "tests/sync/random/operations.h"

#include <cassert>
#include <map>

#include "tests/sync/random/scopes.h"

namespace reprise::sync::random {
namespace {

// The stage of an operation that has none, and is only in the scopes that take in everything.
constexpr Stages kStageless = kAllCommands;

class Builder {
 public:
  Builder(const Program& program, Operations& result) : program_(program), result_(result) {}

  void build() {
    host_ = add();
    for (const Step& step : program_.steps) add_step(step);

    connect_scopes();
    connect_semaphores();
    close_transitively();
  }

 private:
  struct Placed {
    Operation operation;
    int position;
    Stages stage;
  };

  // All operations of a queue before or after a position that are in some stages.
  struct SynchronizationScope {
    Operation operation;
    int position;
    Stages stages;
  };

  struct QueueOrder {
    int position = 0;
    std::vector<Placed> operations;
    std::vector<SynchronizationScope> first_scopes;
    std::vector<SynchronizationScope> second_scopes;
    std::vector<Operation> signals;  // in signal operation order
    Operation last_fence = 0;
  };

  // For each barrier of a command, the operation that follows its first synchronization scope.
  struct FirstHalves {
    std::vector<Operation> operations;
    int position;
  };

  struct SemaphoreOperation {
    Operation operation;
    SemaphorePoint point;
  };

  QueueOrder& queue() { return queues_[queue_]; }

  Operation add() {
    assert(result_.before.size() < Operations::kMost);
    result_.before.emplace_back();
    return result_.before.size() - 1;
  }

  Operation add_on_queue(Stages stage) {
    const Operation operation = add();
    queue().operations.push_back({operation, queue().position, stage});
    return operation;
  }

  void order(Operation first, Operation second) { result_.before[second].set(first); }

  void after_earlier_work(Operation operation, Stages mask) {
    queue().first_scopes.push_back({operation, queue().position, first_synchronization_scope(mask)});
  }

  void before_later_work(Operation operation, Stages mask) {
    queue().second_scopes.push_back({operation, queue().position, second_synchronization_scope(mask)});
  }

  void end_synchronization_command() {
    ++queue().position;
    for (const Stages stage : kSingleStages) add_on_queue(stage);
    ++queue().position;
  }

  void add_step(const Step& step) {
    const Operation earlier = host_;
    host_ = add();
    order(earlier, host_);

    switch (step.call) {
      case HostCall::kSubmit: return add_submission(step);
      case HostCall::kWaitForFence: return order(fences_.at(step.fence), host_);
      case HostCall::kWaitForSemaphore: return waits_.push_back({host_, step.waits.front()});
      case HostCall::kSignalSemaphore: return signals_.push_back({host_, step.signals.front()});
      case HostCall::kWaitForQueue: return order(queues_[step.queue].last_fence, host_);
    }
  }

  void add_submission(const Step& step) {
    queue_ = step.queue;

    // "Host Write Ordering Guarantees", and "Availability, Visibility, and Domain Operations" in the memory model.
    result_.visibility.push_back({host_, kEverything});
    before_later_work(host_, kAllCommands);

    // "Semaphore Waiting"
    for (const SemaphorePoint& point : step.waits) {
      const Operation wait = add();
      waits_.push_back({wait, point});
      result_.visibility.push_back({wait, kEverything});
      before_later_work(wait, point.stages);
    }
    end_synchronization_command();

    list_ = step.list;
    command_ = 0;
    for (const Command& command : program_.lists[list_].commands) {
      add_command(command);
      ++command_;
    }

    // "Semaphore Signaling". The signals of one batch have no order among themselves.
    std::vector<Operation> batch;
    for (const SemaphorePoint& point : step.signals) {
      batch.push_back(add_signal(point.stages));
      signals_.push_back({batch.back(), point});
    }
    queue().signals.insert(queue().signals.end(), batch.begin(), batch.end());

    // A wait for the queue is a wait for a fence on each submission, so one is made even if the program has none.
    queue().last_fence = add_signal(kAllCommands);
    if (step.fence != kNone) fences_[step.fence] = queue().last_fence;
    ++queue().position;
  }

  Operation add_signal(Stages mask) {
    const Operation signal = add();
    order(host_, signal);
    for (const Operation earlier : queue().signals) order(earlier, signal);
    after_earlier_work(signal, mask);
    result_.availability.push_back({signal, kEverything});
    return signal;
  }

  void add_command(const Command& command) {
    if (command.is_action()) return add_action(command);

    if (command.verb == Verb::kBarrier) add_second_halves(command, add_first_halves(command));
    if (command.verb == Verb::kSetEvent) events_[command.event] = add_first_halves(command);
    if (command.verb == Verb::kWaitEvent) add_second_halves(command, events_.at(command.event));
    end_synchronization_command();
  }

  void add_access(Operation operation, const Region& region, Scope scope, bool writes) {
    result_.accesses.push_back({operation, region, scope, writes, queue_, queue().position, list_, command_});
  }

  void add_action(const Command& command) {
    for (int i = 0; i < 2; ++i) {
      const Use& use = action_of(command.verb).uses[i];
      if (use.scope.stages != kNoStage) {
        add_access(add_on_queue(use.scope.stages), command.regions[i], use.scope, use.writes);
      }
    }
    ++queue().position;
  }

  // Each barrier of the second form is a dependency of its own. Those of the original form are one together.
  static bool starts_dependency(const Command& command, size_t barrier) {
    return barrier == 0 || command.form == Form::kSecond;
  }

  FirstHalves add_first_halves(const Command& command) {
    FirstHalves halves{.position = queue().position};
    for (const RegionBarrier& barrier : command.barriers) {
      const bool starts = starts_dependency(command, halves.operations.size());
      halves.operations.push_back(starts ? add_on_queue(kStageless) : halves.operations.front());
      after_earlier_work(halves.operations.back(), barrier.source.stages);
    }
    return halves;
  }

  void add_second_halves(const Command& command, const FirstHalves& first_halves) {
    // vkCmdSetEvent has no access masks, so nothing is made available until the wait.
    const bool is_late = command.verb == Verb::kWaitEvent && command.form == Form::kOriginal;

    Operation availability = 0;
    Operation visibility = 0;
    for (size_t i = 0; i < command.barriers.size(); ++i) {
      if (starts_dependency(command, i)) {
        availability = is_late ? add_on_queue(kStageless) : first_halves.operations[i];
        visibility = add_on_queue(kStageless);
        if (is_late) order(first_halves.operations[i], availability);
        order(availability, visibility);
      }

      const RegionBarrier& barrier = command.barriers[i];
      result_.availability.push_back({availability, barrier.source, barrier.region, queue_, first_halves.position});
      before_later_work(visibility, barrier.destination.stages);
      result_.visibility.push_back({visibility, barrier.destination, barrier.region, queue_, queue().position});

      if (barrier.is_transition()) {
        const Operation transition = add_on_queue(kStageless);
        order(availability, transition);
        order(transition, visibility);
        add_access(transition, barrier.region, kNothing, true);
      }
    }
  }

  void connect_scopes() {
    for (const QueueOrder& each : queues_) {
      for (const Placed& placed : each.operations) {
        for (const SynchronizationScope& scope : each.first_scopes) {
          if (placed.position < scope.position && (placed.stage & scope.stages) != 0) {
            order(placed.operation, scope.operation);
          }
        }
        for (const SynchronizationScope& scope : each.second_scopes) {
          if (placed.position > scope.position && (placed.stage & scope.stages) != 0) {
            order(scope.operation, placed.operation);
          }
        }
      }
    }
  }

  // Any signal that is high enough may release a wait. They are in order, so only the first is sure to have happened.
  void connect_semaphores() {
    for (const SemaphoreOperation& wait : waits_) {
      for (const SemaphoreOperation& signal : signals_) {
        if (signal.point.semaphore != wait.point.semaphore || signal.point.value < wait.point.value) continue;

        order(signal.operation, wait.operation);
        break;
      }
    }
  }

  // Warshall's algorithm.
  void close_transitively() {
    for (Operation middle = 0; middle < result_.before.size(); ++middle) {
      for (auto& before : result_.before) {
        if (before[middle]) before |= result_.before[middle];
      }
    }
  }

  const Program& program_;
  Operations& result_;

  QueueOrder queues_[kQueueCount];
  std::vector<SemaphoreOperation> waits_;
  std::vector<SemaphoreOperation> signals_;
  std::map<int, Operation> fences_;
  std::map<int, FirstHalves> events_;

  // What is being added.
  Operation host_ = 0;
  int queue_ = kNone;
  int list_ = kNone;
  int command_ = kNone;
};

}  // namespace

Operations::Operations(const Program& program) {
  Builder(program, *this).build();
}

}  // namespace reprise::sync::random
