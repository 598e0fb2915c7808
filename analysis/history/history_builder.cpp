// Steps, and what orders them.
#include "analysis/history/history_builder.h"

#include "analysis/commands/execution.h"

namespace reprise::analysis {
namespace {

using format::RecordId;
using enum format::CommandKind;

// A command buffer that is submitted again and again makes far more steps than the capture has calls.
constexpr size_t kMostSteps = 30'000'000;
constexpr size_t kMostOccurrences = 200'000;

bool is_host_step(const format::Record& record) {
  const bool polls_a_signal =
      record.id() == RecordId::vkGetFenceStatus || record.id() == RecordId::vkGetSemaphoreCounterValue;
  return record.type->is(kSubmit, kPresent, kAcquire, kSignal) ||
         ((record.type->is(kWait) || polls_a_signal) && record.result() == VK_SUCCESS);
}

BarrierRecord::Verdict verdict_of(const Dependency& dependency) {
  using enum BarrierRecord::Verdict;
  if (dependency.ordered_count != 0) return kOrders;
  if (dependency.old_layout != dependency.new_layout) return kChangesLayout;
  return dependency.service.is_link || dependency.source != Dependency::Source::kBarrier ? kLink : kNeedless;
}

}  // namespace

bool HistoryBuilder::add_step(CallIndex call, uint64_t serial) {
  history_.is_truncated |= history_.steps.size() >= kMostSteps;
  if (history_.is_truncated) return false;

  StepIndex& last = history_.last_step_of_call_[number(call) - 1];
  history_.earlier_step_of_call_.push_back(std::exchange(last, history_.steps.size()));
  history_.steps.push_back(
      {.call = call, .serial = serial, .first_binding = static_cast<uint32_t>(history_.bindings_.size())});
  return true;
}

void HistoryBuilder::on_record(World& world) {
  const format::Record& record = *world.record;
  host_step_ = kNoIndex;
  // A barrier that an edit has inserted has no number of its own.
  if (number(record.call) <= history_.calls.size()) return;

  history_.calls.resize(number(record.call), {record.id(), record.thread, world.stack});
  history_.last_step_of_call_.resize(history_.calls.size(), kNoIndex);
  if (history_.frame_numbers.empty() || history_.frame_numbers.back() < record.frame) {
    history_.frame_starts.push_back(record.call);
    history_.frame_numbers.push_back(record.frame);
  }
  if (!is_host_step(record) || !add_step(record.call, world.host_command()->serial)) return;

  host_step_ = history_.steps.size() - 1;
  history_.host_steps.push_back(host_step_);
}

void HistoryBuilder::on_applied(World& world) {
  const format::Record& record = *world.record;
  for (const format::HandleSlot& slot : record.handles) {
    if (const state::Object* object = world.model.find(slot.id)) describe(world, *object);
  }
  note_descriptors(world, record);

  const state::Object* first =
      host_step_ != kNoIndex && !record.handles.empty() ? world.model.find(record.handles.front().id) : nullptr;
  if (first && first->device)
    history_.steps[host_step_].place = add_place(first->device->id, {}, false, TrackedDevice::of(*first).host);
}

void HistoryBuilder::on_batch(World& world, const Batch& batch) {
  const Command& command = *batch.command;
  if (!add_step(command.call, ++world.serial)) return;

  PagedVector<uint32_t>& of_queue = history_.batches_by_queue_[command.queue];
  if (of_queue.empty()) history_.queues.push_back(command.queue);
  of_queue.push_back(history_.batches.size());
  history_.batches.push_back(
      {command.submit, command.frame, command.queue, static_cast<uint32_t>(history_.scopes.size())});
  scopes_.begin_batch();

  for (const std::vector<SemaphoreUse>* uses : {&batch.waits, &batch.signals}) {
    for (const SemaphoreUse& use : *uses) {
      if (const state::Object* semaphore = world.model.find(use.semaphore)) on_use(*semaphore);
    }
  }
  for (const Ref<const Recording>& recording : batch.recordings) {
    if (const state::Object* buffer = world.model.find(recording->buffer)) on_use(*buffer);
  }
}

void HistoryBuilder::on_wait(const Signal& signal, const Command& waiter, ObjectId semaphore) {
  Edge edge{Edge::Kind::kSemaphore, signal.command ? history_.step_of(*signal.command) : kNoIndex,
            history_.step_of(waiter), semaphore};
  if (edge.from == kNoIndex || edge.to == kNoIndex) return;

  if (const BatchRecord* batch = history_.batch_of(edge.from)) edge.from = history_.scopes[batch->scope].end - 1;
  if (!waiter.type->is(kSubmit)) edge.kind = waiter.type->is(kPresent) ? Edge::Kind::kPresent : Edge::Kind::kHostWait;
  if (signal.command->type->is(kAcquire)) edge.kind = Edge::Kind::kAcquire;
  history_.edges.insert(std::ranges::upper_bound(history_.edges, edge.to, {}, &Edge::to), edge);
}

void HistoryBuilder::on_learned(World& world, const TrackedDevice& device) {
  for (const QueueState& queue : device.queues) {
    const PagedVector<uint32_t>& batches = history_.batches_by_queue_[queue.id];
    const size_t over = std::min<size_t>(device.host.batches(queue.order.lane()), batches.size());
    for (size_t& known = batches_known_over_[queue.id]; known < over; ++known)
      history_.batches[batches[known]].known_over = world.record->call;
  }
}

// A vkCmdExecuteCommands ends as its first command buffer starts.
void HistoryBuilder::on_command_buffer(const Execution& execution) {
  if (open_) close_command(execution, open_->position);
  scopes_.begin_command_buffer(execution.current.secondary != ObjectId::kNone);
}

void HistoryBuilder::on_command(const Execution& execution, const format::Record&) {
  if (add_step(execution.current.call, execution.current.serial)) {
    open_.emplace(Open{scopes_.position_of(execution.current, execution.queue.labels.top())});
    note_bindings(execution);
  }
}

// A command that opens or closes a scope is inside it.
void HistoryBuilder::on_command_end(const Execution& execution) {
  if (!open_) return;
  const ScopeStack::Position after = scopes_.position_of(execution.current, execution.queue.labels.top());
  close_command(execution, after.depth() >= open_->position.depth() ? after : open_->position);
}

void HistoryBuilder::close_command(const Execution& execution, const ScopeStack::Position& position) {
  Step& step = history_.steps.back();
  step.touches = touch_list();
  step.place = open_->work.stages != 0 ? work_place(execution) : open_->place;

  if (const std::optional<uint32_t> pass = scopes_.place_last_step(position)) {
    for (const Target& target : execution.pass.drawn)
      history_.attachments_[*pass].push_back({target.region, target.layout});
  }
  open_.reset();
}

uint32_t HistoryBuilder::add_place(ObjectId device, const Point& point, bool is_barrier, const Clock& after) {
  const auto order = after.order();
  history_.places_.push_back({device, point, is_barrier, {order.begin(), order.end()}});
  return history_.places_.size() - 1;
}

// Most commands have the place of one shortly before them.
uint32_t HistoryBuilder::work_place(const Execution& execution) {
  constexpr size_t kRecent = 4;
  if (std::exchange(open_->has_work_place, true)) return open_->place;

  const Point& work = open_->work;
  const PagedDeque<History::Place>& places = history_.places_;
  const ObjectId device = execution.device.id;
  for (size_t index = places.size(); index-- > 0 && places.size() - index <= kRecent;) {
    if (places[index].point == work && places[index].device == device && !places[index].is_barrier)
      return open_->place = index;
  }

  Clock after;
  for_each_bit(work.stages, [&](int stage) { after.join(execution.queue.order.before(static_cast<Stage>(stage))); });
  return open_->place = add_place(device, work, false, after);
}

// Each frame touches much what the one before did, so equal lists are kept once.
uint32_t HistoryBuilder::touch_list() {
  if (touches_.empty()) return 0;

  Signature hash;
  for (const Touched& touch : touches_) {
    hash.add(number(touch.region.resource))
        .add(touch.region.bytes.begin)
        .add(touch.region.bytes.end)
        .add(touch.region.subresources.baseMipLevel);
    hash.add(touch.region.subresources.baseArrayLayer).add(static_cast<uint64_t>(touch.use));
  }
  auto [known, end] = touch_lists_.equal_range(hash.value());
  known = std::find_if(
      known, end, [&](const auto& each) { return std::ranges::equal(history_.touch_lists_[each.second], touches_); });
  if (known == end) {
    known = touch_lists_.emplace(hash.value(), history_.touch_lists_.size());
    history_.touch_lists_.emplace_back(touches_.begin(), touches_.end());
  }
  touches_.clear();
  return known->second;
}

void HistoryBuilder::on_touch(const Access& access, const Region& region) {
  // A copy can have a run for each row, and an array a descriptor for each texture of the game.
  constexpr size_t kMostTouches = 256;
  if (!open_) return;

  if (touches_.size() < kMostTouches)
    touches_.push_back({region, access.use, access.role, access.certainty, access.set, access.binding});
  if (!access.is_transition() && !open_->has_work_place)
    open_->work = {access.point.lane, access.point.tick, open_->work.stages | access.point.stages};
}

void HistoryBuilder::on_discard(const Command&, const Region& region, const Box& box, bool is_at_end) {
  if (!is_at_end && box == Box() && !touches_.empty() && touches_.back().region == region)
    touches_.back().discards = true;
}

void HistoryBuilder::on_dependency(const Execution& execution, const Dependency& dependency) {
  if (!open_) return;
  // The work that ends a subpass comes before its dependencies have changed the order.
  if (open_->work.stages != 0) {
    work_place(execution);
    return;
  }

  const QueueOrder& order = execution.queue.order;
  const StageMask earlier = open_->place != 0 ? history_.places_[open_->place].point.stages : 0;
  open_->first_scope |= dependency.first_scope;
  if (open_->place != 0) history_.places_.pop_back();
  const Point after = {order.lane(), order.now() + 1, earlier | dependency.second_scope};
  open_->place = add_place(execution.device.id, after, true, order.first_scope(open_->first_scope));
}

void HistoryBuilder::on_retired(const Dependency& dependency) {
  const StepIndex step = history_.step_of(*dependency.command);
  if (step == kNoIndex) return;

  BarrierRecord& record = history_.barriers_[step].emplace_back(
      BarrierRecord{dependency.source, dependency.masks, dependency.dst_stage_place.form, dependency.first_scope,
                    dependency.second_scope, dependency.region, dependency.old_layout, dependency.new_layout,
                    dependency.src_family, dependency.dst_family, verdict_of(dependency)});
  record.ordered_count = dependency.ordered_count;
  for (const Dependency::Ordered& pair : dependency.ordered) {
    const BarrierRecord::Ordered found = {history_.step_of(*pair.first), history_.step_of(*pair.second), pair.region};
    if (found.first != kNoIndex && found.second != kNoIndex) record.ordered.push_back(found);
  }
}

void HistoryBuilder::on_finding(const std::string& id, const Finding& finding, bool is_another) {
  if (!is_another || history_.occurrences.size() >= kMostOccurrences) return;
  history_.occurrences.push_back({id, finding.kind, finding.first ? history_.step_of(finding.first->command) : kNoIndex,
                                  history_.step_of(finding.second.command),
                                  finding.subject ? finding.subject->region : Region()});
}

}  // namespace reprise::analysis
