#include "executor/queues/queue.h"

#include "executor/api/device.h"
#include "executor/queues/task_graph.h"
#include "format/thread.h"

namespace reprise::executor {

Queue::Queue(Device& device)
    : device(device),
      runtime_(device.routines, device.monitor.is_lost),
      crew_{device.workers, device.workers.add_job(), runtime_, heartbeat, device.is_ordered},
      execution_{device, crew_} {}

// The device has been lost by now, so the thread waits for nothing else.
Queue::~Queue() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  submitted_or_stopping_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Queue::submit(std::vector<Submission> submissions) {
  for (Submission& submission : submissions) submission.call = device.submit;
  if (device.tasks) {
    submitted_ += submissions.size();
    for (const Submission& submission : submissions) device.tasks->add(*this, submission);
    return device.let_work_run();
  }

  if (!device.is_ordered && !thread_.joinable()) thread_ = start_thread("reprise queue", [this] { serve(); });
  {
    const std::lock_guard lock(mutex_);
    pending_.insert(pending_.end(), std::move_iterator(submissions.begin()), std::move_iterator(submissions.end()));
    submitted_ += submissions.size();
  }
  submitted_or_stopping_.notify_one();
  device.let_work_run();
}

void Queue::serve() {
  Monitor& monitor = device.monitor;
  while (!monitor.is_lost) {
    {
      std::unique_lock lock(mutex_);
      submitted_or_stopping_.wait(lock, [&] { return is_stopping_ || !pending_.empty(); });
    }
    const uint64_t seen = monitor.changes();
    if (!advance()) monitor.wait(Monitor::kForever, [&] { return monitor.changes() != seen; });
  }
}

bool Queue::advance() {
  const StandardFloats floats;
  bool has_progressed = false;
  while (!is_idle() && !crew_.is_lost()) {
    // A deque's elements stay in place as others are added.
    std::unique_lock lock(mutex_);
    Submission& submission = pending_.front();
    lock.unlock();

    const auto is_reached = [](const TimelinePoint& point) { return point.timeline->value >= point.value; };
    has_waited_ = has_waited_ || std::all_of(submission.waits.begin(), submission.waits.end(), is_reached);
    if (!has_waited_) break;

    try {
      if (!run_commands(submission, has_progressed)) break;
      finish(submission);
      has_progressed = true;
    } catch (...) {
      result_of_exception(VK_ERROR_DEVICE_LOST);
      device.monitor.lose_device();
    }
  }
  // Generated code can lose the device too, but cannot wake anyone.
  if (crew_.is_lost()) device.monitor.lose_device();
  return has_progressed;
}

bool Queue::run(const Recording& recording, size_t& next, size_t end) {
  addresses_ = device.addresses.snapshot();
  runtime_.addresses = addresses_.get();
  execution_.is_watched = device.take_footprint != nullptr;

  for (const auto commands = recording.commands(); next < end; ++next) {
    beat();
    const bool has_run = commands[next].run(commands[next].closure, execution_);
    beat();
    if (!has_run || crew_.is_lost()) break;
  }
  return next == end;
}

// Only an invalid command buffer leaves anything open.
void Queue::close_scopes() {
  beat();
  execution_.renderer.end_pass();
  execution_.renderer.end_capturing();
  beat();
  // The replayer's own draws, such as those that restore a snapshot's samples, have no report.
  if (execution_.is_watched) execution_.take_footprint();
  execution_.passed_samples = nullptr;
  execution_.listeners.clear();
  execution_.is_condition_false = false;
  addresses_ = nullptr;
}

bool Queue::run_commands(const Submission& submission, bool& has_progressed) {
  execution_.submit = submission.call;
  for (; next_recording_ < submission.recordings.size(); ++next_recording_, next_command_ = 0) {
    const Recording& recording = *submission.recordings[next_recording_];
    const size_t first = next_command_;
    const bool is_over = run(recording, next_command_, recording.commands().size());
    has_progressed |= next_command_ != first;
    if (!is_over) return false;
  }
  close_scopes();
  return !crew_.is_lost();
}

bool Queue::run_alone(Stretch& commands) {
  const StandardFloats floats;
  execution_.submit = commands.submit;
  try {
    if (run(*commands.recording, commands.next, commands.end)) close_scopes();
  } catch (...) {
    result_of_exception(VK_ERROR_DEVICE_LOST);
    device.monitor.lose_device();
  }
  if (crew_.is_lost()) device.monitor.lose_device();
  return commands.next == commands.end;
}

void Queue::finish(Submission& submission) {
  const std::vector<TimelinePoint> signals = std::move(submission.signals);
  // What only the submission kept alive is freed here, and not under a lock.
  submission = {};
  has_waited_ = false;
  next_recording_ = 0;
  {
    const std::lock_guard lock(mutex_);
    pending_.pop_front();
  }

  device.monitor.change([&] {
    for (const TimelinePoint& point : signals)
      point.timeline->value = std::max(point.timeline->value.load(), point.value);
    ++finished_.value;
  });
}

}  // namespace reprise::executor
