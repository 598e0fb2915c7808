#include "executor/queues/task_graph.h"

#include <bit>

namespace reprise::executor {
namespace {

constexpr Schedule::Stages kEveryStage = UINT32_MAX;

template <class Visit>
void for_each_set_bit(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

CommandOrder joined(std::span<const Recording::Step> steps) {
  CommandOrder whole;
  for (const Recording::Step& step : steps) {
    whole.works_in |= step.order.works_in;
    whole.waits_for |= step.order.waits_for;
    whole.holds_back |= step.order.holds_back;
    whole.chains |= step.order.chains;
    whole.may_block |= step.order.may_block;
  }
  return whole;
}

}  // namespace

TaskGraph::TaskGraph(Monitor& monitor, const Schedule& schedule)
    : monitor_(monitor), schedule_(schedule), dice_(schedule.seed) {
  // The device may be far behind the host, or close behind it.
  constexpr uint64_t kChoices[] = {0, 0, 1, 8};
  eagerness_ = kChoices[dice_() % std::size(kChoices)];
  for (const auto& [slow, fast] : schedule.overtakes)
    fast_of_slow_[{slow.submit, slow.call}] = {fast.submit, fast.call};
}

// Null for one that is done.
TaskGraph::Task* TaskGraph::find(TaskId id) {
  return id >= first_ && !tasks_[id - first_].is_done ? &tasks_[id - first_] : nullptr;
}

TaskGraph::TaskId TaskGraph::add_task(Task task, const Tasks& after) {
  const TaskId id = first_ + tasks_.size();
  for (const TaskId earlier : after) {
    Task* other = find(earlier);
    if (!other || (!other->followers.empty() && other->followers.back() == id)) continue;
    other->followers.push_back(id);
    ++task.unmet;
  }
  if (task.unmet == 0) freed_.push_back(id);
  tasks_.push_back(std::move(task));
  return id;
}

// Several tasks become one that follows them all, so that the edges stay as few as the tasks.
void TaskGraph::gather(Tasks* by_stage, Schedule::Stages stages, Tasks& into) {
  for_each_set_bit(stages, [&](int stage) {
    Tasks& tasks = by_stage[stage];
    std::erase_if(tasks, [&](TaskId id) { return !find(id); });
    if (tasks.size() > 1) tasks = {add_task({}, tasks)};
    into.insert(into.end(), tasks.begin(), tasks.end());
  });
}

TaskGraph::TaskId TaskGraph::add_ordered(Frontier& frontier, Task task, CommandOrder order) {
  Tasks after;
  // A pass that stops half way keeps its queue from all else, so nothing else may be left to run.
  const bool stops_queue = order.may_block && task.steps.size() > 1;
  if (stops_queue || (order.works_in | order.waits_for | order.holds_back | order.chains) == 0) {
    order = {.works_in = kEveryStage, .waits_for = kEveryStage, .holds_back = kEveryStage, .chains = UINT64_MAX};
    after.push_back(frontier.last_end);
  }

  gather(frontier.before_stage, order.works_in, after);
  gather(frontier.in_stage, order.waits_for, after);
  for_each_set_bit(order.chains, [&](int chain) { after.push_back(frontier.last_in_chain[chain]); });
  const TaskId id = add_task(std::move(task), after);

  // A later barrier whose first scope meets this one's second makes a chain with it.
  for_each_set_bit(order.works_in | order.holds_back, [&](int stage) { frontier.in_stage[stage].push_back(id); });
  for_each_set_bit(order.holds_back, [&](int stage) { frontier.before_stage[stage].push_back(id); });
  for_each_set_bit(order.chains, [&](int chain) { frontier.last_in_chain[chain] = id; });
  frontier.unended.push_back(id);
  return id;
}

void TaskGraph::add_recording(Queue& queue, const Submission& submission, const Ref<const Recording>& recording) {
  Frontier& frontier = frontiers_[&queue];
  const std::span<const Recording::Step> steps = recording->steps();
  const auto start_of = [&](size_t step) {
    return step < steps.size() ? steps[step].first_command : recording->commands().size();
  };
  const auto add_stretch = [&](size_t begin, size_t end, std::span<const Recording::Step> own) {
    if (begin != end)
      hold_if_slow(add_ordered(frontier, {&queue, {recording, begin, end, submission.call}, own}, joined(own)));
  };

  add_stretch(0, start_of(0), {});
  for (size_t first = 0, end = 0; first < steps.size(); first = end) {
    for (int depth = 0; end < steps.size() && (end == first || depth > 0); ++end) depth += steps[end].order.nesting;
    add_stretch(start_of(first), start_of(end), steps.subspan(first, end - first));
  }
}

void TaskGraph::hold_if_slow(TaskId id) {
  Task& task = *find(id);
  // Where each frame races with the next, holding all of them back would keep them in order.
  for (const Recording::Step& step : task.steps) {
    const auto [first, end] = held_for_.equal_range({task.commands.submit, step.order.call});
    if (std::any_of(first, end, [&](const auto& held) { return find(held.second); })) return;
  }

  for (const Recording::Step& step : task.steps) {
    const auto fast = fast_of_slow_.find({task.commands.submit, step.order.call});
    if (fast == fast_of_slow_.end()) continue;

    const auto is_fast = [&](const Recording::Step& each) {
      return fast->second == Key(task.commands.submit, each.order.call);
    };
    if (std::ranges::any_of(task.steps, is_fast)) continue;
    task.is_held = true;
    held_for_.emplace(fast->second, id);
  }
}

void TaskGraph::add(Queue& queue, const Submission& submission) {
  Frontier& frontier = frontiers_[&queue];
  Tasks waits;
  for (const TimelinePoint& wait : submission.waits) {
    const Schedule::Stages stages =
        submission.is_present ? schedule_.presentation : schedule_.second_scope(wait.stages);
    waits.push_back(add_ordered(frontier, {.waits = {wait}}, {.holds_back = stages}));
  }

  for (const Ref<const Recording>& recording : submission.recordings) add_recording(queue, submission, recording);

  // A signal follows its batch's waits, and the queue's earlier signals. The fence is the last.
  Tasks signals;
  for (const TimelinePoint& signal : submission.signals) {
    Tasks after = waits;
    after.push_back(frontier.last_signal);
    if (signal.stages == TimelinePoint::kEverything) {
      after.insert(after.end(), frontier.unended.begin(), frontier.unended.end());
      after.insert(after.end(), signals.begin(), signals.end());
      after.push_back(frontier.last_end);
    } else {
      gather(frontier.in_stage, schedule_.first_scope(signal.stages), after);
    }
    signals.push_back(add_task({.signals = {signal}}, after));
  }
  if (!signals.empty()) frontier.last_signal = add_task({}, signals);

  frontier.unended.insert(frontier.unended.end(), {frontier.last_end, frontier.last_signal});
  frontier.last_end = add_task({.queue = &queue, .ends_submission = true}, std::exchange(frontier.unended, {}));
}

void TaskGraph::finish(TaskId id) {
  const Task task = std::exchange(*find(id), {.is_done = true});
  for (const TimelinePoint& signal : task.signals)
    monitor_.set(*signal.timeline, std::max(signal.timeline->value.load(), signal.value));
  if (task.ends_submission) task.queue->count_finished();

  for (const Recording::Step& step : task.steps) {
    const auto [first, end] = held_for_.equal_range({task.commands.submit, step.order.call});
    for (auto held = first; held != end; ++held) {
      if (Task* slow = find(held->second)) slow->is_held = false;
    }
    held_for_.erase(first, end);
    if (schedule_.on_run && step.order.call != CallIndex::kNone)
      schedule_.on_run(schedule_.listener, {task.commands.submit, step.order.call});
  }

  for (const TaskId follower : task.followers) {
    if (--find(follower)->unmet == 0) freed_.push_back(follower);
  }
  for (; !tasks_.empty() && tasks_.front().is_done; ++first_) tasks_.pop_front();
}

// Until all that is left to do is the schedule's choice.
void TaskGraph::settle() {
  const auto is_reached = [](const TimelinePoint& point) { return point.timeline->value >= point.value; };
  while (!freed_.empty() || (changes_seen_ != monitor_.changes() && !blocked_.empty())) {
    if (freed_.empty()) {
      changes_seen_ = monitor_.changes();
      freed_.swap(blocked_);
    }

    const TaskId id = freed_.back();
    freed_.pop_back();
    const Task& task = *find(id);
    if (task.commands.recording) {
      ready_.insert(std::ranges::upper_bound(ready_, id), id);
    } else if (std::ranges::all_of(task.waits, is_reached)) {
      finish(id);
    } else {
      blocked_.push_back(id);
    }
  }
}

// Returns whether there was one to try.
bool TaskGraph::run_one(bool is_forced) {
  if (ready_.empty() || monitor_.is_lost) return false;

  auto chosen = ready_.end() - 1;
  if (schedule_.kind == Schedule::Kind::kSeeded) chosen -= dice_() % ready_.size();
  if (schedule_.kind == Schedule::Kind::kOvertaking) {
    chosen = std::ranges::find_if(ready_, [&](TaskId id) { return !find(id)->is_held; });
    if (chosen == ready_.end() && !is_forced) return false;
    if (chosen == ready_.end()) chosen = ready_.begin();
  }

  const TaskId id = *chosen;
  ready_.erase(chosen);
  Task& task = *find(id);
  if (task.queue->run_alone(task.commands)) {
    finish(id);
  } else {
    blocked_.push_back(id);
  }
  settle();
  return true;
}

void TaskGraph::let_work_run() {
  settle();
  uint64_t count = schedule_.kind == Schedule::Kind::kOvertaking ? UINT64_MAX : 0;
  if (schedule_.kind == Schedule::Kind::kSeeded && dice_() % 16 < eagerness_) count = dice_() % 64;
  while (count-- != 0 && run_one(false)) continue;
}

void TaskGraph::run_until(const std::function<bool()>& is_done) {
  settle();
  while (!is_done() && run_one(true)) continue;
}

}  // namespace reprise::executor
