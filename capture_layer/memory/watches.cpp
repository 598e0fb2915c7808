#include "capture_layer/memory/watches.h"

#include "capture_layer/memory/direct_watch.h"
#include "capture_layer/memory/staged_watch.h"
#include "capture_layer/partial/capture_trigger.h"

namespace reprise::layer {
namespace {

using namespace std::chrono_literals;
using state::Range;
using state::RangeSet;

// So little is quicker to compare whole than to work out what the commands use.
constexpr uint64_t kLeastWorthFindingUses = 1 << 20;
// A program may submit for ever and never wait.
constexpr size_t kMostPendingUses = 1024;

// Work that is waited for in the usual way is over before the timer looks at its results. The wait grows with the cost
// of looking, so a game with much in flight is left alone.
constexpr auto kPollDelay = 1ms;
constexpr auto kPollDelayPerByte = 2ns;
constexpr auto kPollDelayPerRange = 10us;
// A program that has made no release and no wait for this long may be writing to a shader that waits for it.
constexpr auto kIdleLookDelay = 50ms;

std::shared_ptr<const WriteProtection> open_kernel(const Settings& settings) {
  return settings.tracker == Tracker::kCompare ? nullptr : WriteProtection::open();
}

void say_once(Recorder& recorder, const std::string& text) {
  if (recorder.said.insert(text).second) report(text);
}

void add_to(std::optional<state::DeviceUses>& sum, const std::optional<state::DeviceUses>& more) {
  if (!more) sum.reset();
  if (!sum || !more) return;
  for (const auto& [memory, ranges] : *more) (*sum)[memory] |= ranges;
}

}  // namespace

Watches::Watches(Recorder& recorder, state::Device& device)
    : recorder_(recorder), device_(device), program_pages_(open_kernel(recorder.settings())) {
  recorder.model.follows_uses |= !program_pages_.has_kernel();
}

bool Watches::is_storing() const {
  return recorder_.is_on() && (!recorder_.capture_trigger() || recorder_.capture_trigger()->watches_memory());
}

PagePool& Watches::program_pages() {
  if (!program_pages_.has_kernel() && recorder_.settings().tracker != Tracker::kCompare) {
    say_once(
        recorder_,
        "the kernel cannot report writes here, which takes Linux 6.7 and userfaultfd. So each submit and each wait "
        "compares all the mapped memory that the work can use, at about 0.1 ms a MiB");
  }
  return program_pages_;
}

void Watches::mention_large_download(const RangeSet& ranges) const {
  constexpr uint64_t kLarge = 64 << 20;
  if (ranges.byte_count() < kLarge) return;
  say_once(
      recorder_,
      "shaders can store to more than 64 MiB of mapped memory, so all of that is read after each wait for them, at "
      "about 0.1 ms a MiB");
}

Watch* Watches::find(ObjectId memory) const {
  const state::Object* object = recorder_.model.find(memory);
  return object ? object->private_data_as<Watch>() : nullptr;
}

void Watches::add_untracked(Watch& watch) {
  untracked_[watch.memory().id] = &watch;
  recorder_.model.follows_uses = true;
}

void Watches::forget(ObjectId memory) {
  untracked_.erase(memory);
  awaiting_.erase(memory);
}

void Watches::look(ThreadLog& log, const Uses& uses) {
  const Clock::time_point start = Clock::now();
  for (const ObjectId memory : std::exchange(device_.rebound_memory, {})) {
    if (Watch* watch = find(memory)) watch->follow_bindings(log);
  }

  for (const auto& [memory, suspects] : program_pages_.look()) {
    if (Watch* watch = find(memory)) watch->collect(log, suspects);
  }

  if (uses) {
    for (const auto& [memory, ranges] : *uses) {
      if (const auto found = untracked_.find(memory); found != untracked_.end())
        found->second->collect_untracked(log, ranges);
    }
  } else {
    for (const auto& [memory, watch] : untracked_) watch->collect_untracked(log, watch->memory().mapped);
  }

  const Clock::time_point end = Clock::now();
  next_idle_look_ = end + std::max<Clock::duration>(kIdleLookDelay, 10 * (end - start));
}

Watches::Uses Watches::uses_of(const state::SubmittedBatch& batch) const {
  uint64_t mapped = 0;
  for (const auto& [memory, watch] : untracked_) {
    mapped += std::max(watch->memory().mapped.size(), kPageSize);
    if (mapped > kLeastWorthFindingUses) return state::find_device_uses(recorder_.model, batch.command_buffers);
  }
  return std::nullopt;
}

bool Watches::has_blocked_work() const {
  return std::ranges::any_of(device_.queues, &state::Queue::is_blocked);
}

// A program that has memory directly can poll it with no help from the layer.
void Watches::notice_direct_results() {
  for (const auto& [memory, watch] : awaiting_) {
    const auto* direct = dynamic_cast<const DirectWatch*>(watch);
    may_have_polled_ = may_have_polled_ || (direct && direct->shows_newest_writes());
  }
}

bool Watches::before_submit(ThreadLog& log, const state::Queue& queue, uint64_t last_known, bool was_blocked) {
  const size_t first_new = queue.pending.size() - (queue.submitted - last_known);

  // It may release earlier work too.
  Uses uses = was_blocked ? Uses() : state::DeviceUses();
  for (size_t i = first_new; i < queue.pending.size(); ++i) {
    const state::SubmittedBatch& batch = queue.pending[i];
    if (untracked_.empty()) break;
    if (pending_uses_.size() == kMostPendingUses) pending_uses_.pop_front();
    add_to(uses, pending_uses_.emplace_back(BatchUses{{queue.id, batch.number}, uses_of(batch)}).uses);
  }
  notice_direct_results();
  look(log, uses);
  last_release_ = Clock::now();

  for (size_t i = first_new; i < queue.pending.size(); ++i) {
    const state::SubmittedBatch& batch = queue.pending[i];
    for (auto& [memory, written] : state::find_device_writes(log.model(), batch.command_buffers)) {
      Watch* watch = find(memory);
      if (!watch) continue;

      watch->expect({queue.id, batch.number}, std::move(written), batch.number > queue.runnable);
      add_awaiting(*watch);
      if (watch->is_open()) last_pollable_submit_ = last_release_;
    }
  }
  return last_pollable_submit_ == last_release_;
}

void Watches::before_signal(ThreadLog& log) {
  look(log, has_blocked_work() ? Uses() : state::DeviceUses());
  last_release_ = Clock::now();
  next_poll_ = {};
}

// A write that is found now was made before the program knew, so it goes before the wait.
void Watches::before_wait(ThreadLog& log) {
  Uses uses = state::DeviceUses();
  std::erase_if(pending_uses_, [&](const BatchUses& batch) {
    const bool is_done = state::is_done(log.model(), batch.until);
    if (is_done) add_to(uses, batch.uses);
    return is_done;
  });

  notice_direct_results();
  look(log, uses);
  for (const auto& [memory, watch] : awaiting_) watch->before_wait(log);
}

void Watches::after_wait(ThreadLog& log) {
  for (const auto& [memory, watch] : awaiting_) watch->after_wait(log);

  const auto is_settled = [](const auto& entry) { return entry.second->pending().empty(); };
  if (std::ranges::all_of(awaiting_, is_settled)) may_have_polled_ = false;
  std::erase_if(awaiting_, [&](const auto& entry) { return is_settled(entry) && !entry.second->has_aliased_images(); });
  next_poll_ = {};
}

uint64_t Watches::batches_done() const {
  uint64_t sum = 0;
  for (const state::Queue* queue : device_.queues) sum += queue->done;
  return sum;
}

void Watches::doubt(ThreadLog& log) {
  for (const auto& [memory, watch] : awaiting_) watch->doubt(log);
}

bool Watches::is_progress_mark(ObjectId object, Range indices) const {
  if (awaiting_.empty()) return false;

  const auto is_in = [&](ObjectId id) {
    const auto* buffer = recorder_.model.find<state::CommandBuffer>(id);
    return buffer && std::ranges::any_of(buffer->progress_marks, [&](const state::CommandBuffer::ProgressMark& mark) {
             return mark.object == object && mark.index >= indices.begin && mark.index < indices.end;
           });
  };
  const auto is_in_or_under = [&](ObjectId id) {
    const auto* buffer = recorder_.model.find<state::CommandBuffer>(id);
    // One that has been freed no longer says what it did.
    return !buffer || is_in(id) || std::ranges::any_of(buffer->secondaries, is_in);
  };
  return std::ranges::any_of(device_.queues, [&](const state::Queue* queue) {
    return std::ranges::any_of(queue->pending, [&](const state::SubmittedBatch& batch) {
      return std::ranges::any_of(batch.command_buffers, is_in_or_under);
    });
  });
}

bool Watches::has_staged_results() const {
  return std::ranges::any_of(awaiting_, [](const auto& entry) {
    const auto* staged = dynamic_cast<const StagedWatch*>(entry.second);
    return staged && !staged->pollable().empty();
  });
}

void Watches::show_staged_results(ThreadLog& log) {
  for (const auto& [memory, watch] : awaiting_) {
    if (dynamic_cast<const StagedWatch*>(watch)) watch->doubt(log);
  }
}

void Watches::show_results_so_far(Clock::time_point now) {
  std::vector<std::pair<StagedWatch*, RangeSet>> pollable;
  Clock::time_point oldest = now;
  Clock::duration delay = kPollDelay + (now - last_release_) / 4;
  for (const auto& [memory, watch] : awaiting_) {
    auto* staged = dynamic_cast<StagedWatch*>(watch);
    RangeSet ranges = staged ? staged->pollable() : RangeSet();
    if (ranges.empty()) continue;

    oldest = std::min(oldest, staged->pending().since());
    delay += ranges.byte_count() * kPollDelayPerByte + ranges.range_count() * kPollDelayPerRange;
    pollable.emplace_back(staged, std::move(ranges));
  }
  next_poll_ = std::max(oldest, last_poll_) + delay;
  if (now < next_poll_) return;

  // Whatever the device wrote before a flag is found by the pass after the one that finds the flag.
  constexpr int kMostPasses = 4;
  std::vector<DeviceChange> changes;
  size_t found = SIZE_MAX;
  for (int pass = 0; pass < kMostPasses && std::exchange(found, changes.size()) != changes.size(); ++pass) {
    for (const auto& [staged, ranges] : pollable) staged->find_device_changes(ranges, changes);
  }

  may_have_polled_ |= !changes.empty();
  deliver_for_polling(std::move(changes));
  last_poll_ = Clock::now();
  next_poll_ = last_poll_ + delay;
}

bool Watches::tick(ThreadLog& log) {
  const Clock::time_point now = Clock::now();
  if (now >= next_poll_) show_results_so_far(now);

  const bool is_working =
      std::ranges::any_of(device_.queues, [](const state::Queue* queue) { return queue->done < queue->submitted; });
  if (is_working && now >= next_idle_look_) {
    Uses uses = state::DeviceUses();
    for (const BatchUses& batch : pending_uses_) add_to(uses, batch.uses);
    look(log, uses);
  }
  return now - last_pollable_submit_ < 1s;
}

void Watches::sleep() {
  for (state::Object* object = device_.first_child; object; object = object->next_sibling) {
    if (Watch* watch = object->as<state::Memory>() ? object->private_data_as<Watch>() : nullptr) watch->sleep();
  }
}

}  // namespace reprise::layer
