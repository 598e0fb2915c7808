#include "viewer/model/index.h"

#include <algorithm>

namespace reprise::viewer {
namespace {

template <class Key, class KeyOf>
std::span<const Mark> marks_with(const std::vector<Mark>& sorted, Key key, KeyOf key_of) {
  return {std::ranges::lower_bound(sorted, key, {}, key_of), std::ranges::upper_bound(sorted, key, {}, key_of)};
}

ObjectId object_of(const Mark& mark) {
  return mark.region.resource;
}

}  // namespace

Category category_of(format::RecordId id) {
  using enum format::CommandKind;
  const format::RecordType& type = format::record_type(id);
  if (type.is(kBarrier, kWaitEvents)) return Category::kBarrier;
  return type.is(kDraw, kDispatch, kCopy, kBlit, kResolve, kClear, kClearAttachments, kCopyQueries) ? Category::kWork
                                                                                                    : Category::kOther;
}

void Index::catch_up() {
  for (; scopes_done_ < history_.scopes.size(); ++scopes_done_) add_scope(scopes_done_);
  for (; steps_done_ < history_.steps.size(); ++steps_done_) add_step(steps_done_);
}

void Index::add_scope(uint32_t index) {
  const Scope& scope = history_.scopes[index];
  if (scope.kind == Scope::Kind::kBatch) {
    const ObjectId queue = history_.batches[scope.batch].queue;
    const size_t lane = std::ranges::find(lanes, queue, &Lane::queue) - lanes.begin();
    if (lane == lanes.size()) lanes.push_back({queue});
    lanes[lane].batches.push_back(index);
    lane_of_batch_.push_back(lane);
  } else if (scope.kind == Scope::Kind::kLabel || scope.kind == Scope::Kind::kPass) {
    PagedVector<uint32_t>& groups = lanes[lane_of_batch_[scope.batch]].groups;
    if (groups.empty() || history_.scopes[groups.back()].end <= scope.begin) groups.push_back(index);
  }
}

void Index::add_step(StepIndex step) {
  const uint32_t lane = lane_of(step);
  if (lane == kNoIndex) return;

  const Category category = category_of(history_.call(history_.steps[step].call).id);
  if (category == Category::kWork) work.push_back(step);
  if (category == Category::kBarrier) {
    barriers.push_back(step);
    lanes[lane].barriers.push_back(step);
  } else if (category == Category::kWork || !history_.touches_of(step).empty()) {
    lanes[lane].work.push_back(step);
  }
}

void Index::mark(const analysis::Report& report) {
  std::unordered_map<std::string_view, uint32_t> by_id;
  for (const analysis::Finding& finding : report.findings) by_id.emplace(finding.id, finding.number - 1);

  std::vector<bool> is_marked(report.findings.size());
  for (const analysis::Occurrence& each : history_.occurrences) {
    const auto found = by_id.find(each.finding);
    if (found == by_id.end()) continue;
    marks.push_back({each.second, each.first, found->second, each.region});
    is_marked[found->second] = true;
  }
  // Advice is judged over the whole capture, and has only the place that it is shown with.
  for (uint32_t i = 0; i < report.findings.size(); ++i) {
    const analysis::Finding& finding = report.findings[i];
    if (is_marked[i]) continue;
    marks.push_back({history_.step_of(finding.second.command), kNoIndex, i,
                     finding.subject ? finding.subject->region : analysis::Region()});
  }

  std::ranges::sort(marks, {}, [](const Mark& mark) { return std::pair(mark.step, mark.finding); });
  marks_by_object_ = marks;
  std::ranges::stable_sort(marks_by_object_, {}, object_of);
}

uint32_t Index::lane_of(StepIndex step) const {
  const uint32_t scope = history_.steps[step].scope;
  return scope == kNoIndex ? kNoIndex : lane_of_batch_[history_.scopes[scope].batch];
}

std::span<const Mark> Index::marks_at(StepIndex step) const {
  return step == kNoIndex ? std::span<const Mark>() : marks_with(marks, step, &Mark::step);
}

std::span<const Mark> Index::marks_of(ObjectId object) const {
  return marks_with(marks_by_object_, object, object_of);
}

StepIndex Index::first_step_from(CallIndex call) const {
  const auto found = std::ranges::lower_bound(history_.host_steps, call, {},
                                              [&](StepIndex step) { return history_.steps[step].call; });
  return found == history_.host_steps.end() ? history_.steps.size() : *found;
}

StepIndex Index::frame_begin(uint64_t frame) const {
  if (frame <= 1) return 0;
  return frame > history_.frame_starts.size() ? history_.steps.size()
                                              : first_step_from(history_.frame_starts[frame - 1]);
}

uint64_t Index::frame_at(StepIndex step) const {
  const auto next = std::ranges::upper_bound(history_.host_steps, step);
  return next == history_.host_steps.begin() ? 1 : history_.frame_of(history_.steps[next[-1]].call);
}

}  // namespace reprise::viewer
