#include "analysis/history/history.h"

#include <fmt/core.h>

#include <algorithm>

namespace reprise::analysis {

std::string Touched::words() const {
  const Access access{.use = use, .role = role, .set = set, .binding = binding};
  return access.is_transition() ? access.words() : fmt::format("{}, {}", words_for(stage_of(use)), access.words());
}

bool Touched::operator==(const Touched& other) const {
  return region == other.region && use == other.use && role == other.role && certainty == other.certainty &&
         set == other.set && binding == other.binding && discards == other.discards;
}

uint64_t History::frame_of(CallIndex index) const {
  return std::ranges::upper_bound(frame_starts, index) - frame_starts.begin();
}

std::vector<StepIndex> History::steps_of(CallIndex index) const {
  std::vector<StepIndex> found;
  if (number(index) - 1 >= calls.size()) return found;
  for (StepIndex step = last_step_of_call_[number(index) - 1]; step != kNoIndex; step = earlier_step_of_call_[step])
    found.push_back(step);
  std::ranges::reverse(found);
  return found;
}

StepIndex History::step_of(const Command& command) const {
  if (command.batch != 0 && command.call == command.submit) {
    const auto queue = batches_by_queue_.find(command.queue);
    const bool has_run = queue != batches_by_queue_.end() && command.batch <= queue->second.size();
    if (has_run) return scopes[batches[queue->second[command.batch - 1]].scope].begin;
  }
  const auto found = std::ranges::lower_bound(steps, command.serial, {}, &Step::serial);
  return found != steps.end() && found->serial == command.serial ? found - steps.begin() : kNoIndex;
}

const BatchRecord* History::batch_of(StepIndex step) const {
  return steps[step].scope == kNoIndex ? nullptr : &batches[scopes[steps[step].scope].batch];
}

CallIndex History::time_of(StepIndex step) const {
  const BatchRecord* batch = batch_of(step);
  return batch ? batch->submit : steps[step].call;
}

const ObjectRecord* History::object(ObjectId id) const {
  const auto found = object_indices_.find(id);
  return found == object_indices_.end() ? nullptr : &objects[found->second];
}

std::vector<ObjectId> History::alive_at(CallIndex index) const {
  std::vector<ObjectId> alive;
  for (auto each = objects.begin(); each != objects.end() && each->created <= index; ++each) {
    if (each->is_alive_at(index)) alive.push_back(each->id);
  }
  return alive;
}

void History::apply(const Binding& binding, BoundAt& bound) const {
  BoundAt::Point& point = bound.points[binding.point];
  switch (binding.kind) {
    case Binding::Kind::kPipeline: point.pipeline = binding.object; break;
    case Binding::Kind::kSet: point.sets[binding.slot] = {binding.object}; break;
    case Binding::Kind::kDynamicOffset: point.sets[binding.slot].dynamic_offsets.push_back(binding.value); break;
    case Binding::Kind::kPushed:
      if (point.sets[binding.slot].set != ObjectId::kNone) point.sets[binding.slot] = {};
      point.sets[binding.slot].descriptors.push_back(pushed_[binding.value]);
      break;
    case Binding::Kind::kVertices: bound.vertices[binding.slot] = {binding.object, binding.value}; break;
    case Binding::Kind::kIndices: bound.indices = {binding.object, binding.value}; break;
  }
}

// Of several writes to one descriptor, the last counts.
void History::fill_in(BoundAt::Set& set, CallIndex submit) const {
  if (const auto writes = descriptor_writes_.find(set.set); writes != descriptor_writes_.end()) {
    for (auto write = writes->second.begin(); write != writes->second.end() && write->call < submit; ++write)
      set.descriptors.push_back(write->descriptor);
  }

  const auto place = [](const BoundAt::Descriptor& descriptor) {
    return std::pair(descriptor.binding, descriptor.element);
  };
  std::ranges::reverse(set.descriptors);
  std::ranges::stable_sort(set.descriptors, {}, place);
  const auto is_older = [&](const auto& a, const auto& b) { return place(a) == place(b); };
  set.descriptors.erase(std::unique(set.descriptors.begin(), set.descriptors.end(), is_older), set.descriptors.end());
}

BoundAt History::bound_at(StepIndex step) const {
  BoundAt bound;
  const Scope* buffer = nullptr;
  for (uint32_t scope = steps[step].scope; scope != kNoIndex; scope = scopes[scope].parent) {
    const Scope::Kind kind = scopes[scope].kind;
    if (!buffer && (kind == Scope::Kind::kPrimary || kind == Scope::Kind::kSecondary)) buffer = &scopes[scope];
    if (const auto found = attachments_.find(scope); found != attachments_.end())
      bound.attachments.assign(found->second.begin(), found->second.end());
  }
  if (!buffer) return bound;

  // A secondary command buffer starts with nothing bound, and leaves what was bound undefined.
  const size_t end = step + 1 < steps.size() ? steps[step + 1].first_binding : bindings_.size();
  size_t begin = end;
  while (begin > steps[buffer->begin].first_binding && bindings_[begin - 1].buffer == buffer->object) --begin;
  for (size_t index = begin; index < end; ++index) apply(bindings_[index], bound);

  for (auto& [which, point] : bound.points) {
    for (auto& [index, set] : point.sets) fill_in(set, time_of(step));
  }
  return bound;
}

std::span<const Touched> History::touches_of(StepIndex step) const {
  return touch_lists_[steps[step].touches];
}

std::span<const BarrierRecord> History::barriers_of(StepIndex step) const {
  const auto found = barriers_.find(step);
  return found == barriers_.end() ? std::span<const BarrierRecord>() : found->second;
}

std::vector<SubresourceState> History::subresources_at(const ObjectRecord& image, VkImageAspectFlags aspect,
                                                       StepIndex step) const {
  const uint32_t layers = image.whole.layerCount;
  std::vector<SubresourceState> states(size_t{image.whole.levelCount} * layers, {image.initial_layout});
  for (const ObjectRecord::Change& change : image.restored) {
    const VkImageSubresourceRange& range = change.range;
    for (uint32_t mip = range.baseMipLevel; (range.aspectMask & aspect) && mip < range.baseMipLevel + range.levelCount;
         ++mip)
      std::fill_n(&states[size_t{mip} * layers + range.baseArrayLayer], range.layerCount,
                  SubresourceState{change.layout});
  }
  size_t left = step == kNoIndex ? 0 : states.size();

  // From the step backwards, until each has met its last change.
  auto change = std::ranges::upper_bound(image.changes, step, {}, &ObjectRecord::Change::step);
  while (left != 0 && change-- != image.changes.begin()) {
    const VkImageSubresourceRange& range = change->range;
    for (uint32_t mip = range.baseMipLevel; (range.aspectMask & aspect) && mip < range.baseMipLevel + range.levelCount;
         ++mip) {
      for (SubresourceState& state :
           std::span(states).subspan(size_t{mip} * layers + range.baseArrayLayer, range.layerCount)) {
        if (state.since != kNoIndex) continue;
        state = {change->layout, change->family, change->step};
        --left;
      }
    }
  }
  return states;
}

bool History::precedes(StepIndex first, StepIndex second) const {
  if (!batch_of(first)) return steps[first].call <= time_of(second);

  const Place& earlier = places_[steps[first].place];
  const Place& later = places_[steps[second].place];
  const Point& point = earlier.point;
  if (earlier.device != later.device) return false;
  if (earlier.is_barrier && !later.is_barrier && point.lane == later.point.lane && (point.stages & later.point.stages))
    return true;

  // A barrier is over when any stage that waits for it is, and other work when all of its stages are.
  StageMask reached = 0;
  for (size_t stage = 0; point.lane < later.after.size() && stage < kStageCount; ++stage) {
    if (later.after[point.lane][stage] >= point.tick) reached |= StageMask{1} << stage;
  }
  return earlier.is_barrier ? (point.stages & reached) != 0 : (point.stages & ~reached) == 0;
}

Relation History::relation(StepIndex step, StepIndex other) const {
  if (step == other || !can_be_ordered(step) || !can_be_ordered(other)) return Relation::kNone;
  if (!precedes(std::min(step, other), std::max(step, other))) return Relation::kUnordered;
  return other < step ? Relation::kBefore : Relation::kAfter;
}

}  // namespace reprise::analysis
