#include "viewer/model/outline.h"

#include <algorithm>
#include <utility>

namespace reprise::viewer {

void Outline::update() {
  // The analysis can still run waiting batches once it has had every call.
  const size_t extent = history_.calls.size() + history_.steps.size();
  if (std::exchange(extent_seen_, extent) == extent) return;
  runs_.clear();
  size_ = 0;

  std::set<Node> all = open_;
  all.insert(revealed_.begin(), revealed_.end());
  uint64_t frame = 1;
  for (auto node = all.begin(); node != all.end() && node->kind == Kind::kFrame; ++node) {
    add({Kind::kFrame, frame}, node->index + 1 - frame, 0);
    add_frame(node->index);
    frame = node->index + 1;
  }
  add({Kind::kFrame, frame}, history_.frame_starts.size() + 1 - frame, 0);
}

void Outline::add(Node first, uint64_t count, int depth) {
  if (count == 0) return;
  runs_.push_back({{first, depth}, count, size_});
  size_ += count;
}

void Outline::add_frame(uint64_t frame) {
  const StepIndex end = index_.frame_begin(frame + 1);
  for (StepIndex step = index_.frame_begin(frame); step < end;) {
    const Node node = node_of(step);
    if (node.kind == Kind::kScope) {
      add_scope(node.index, 1);
      step = history_.scopes[node.index].end;
    } else {
      add(node, 1, 1);
      ++step;
    }
  }
}

void Outline::add_scope(uint32_t index, int depth) {
  add({Kind::kScope, index}, 1, depth);
  if (!is_open({Kind::kScope, index})) return;

  const PagedDeque<Scope>& scopes = history_.scopes;
  const Scope& scope = scopes[index];
  StepIndex step = scope.begin + (scope.kind == Scope::Kind::kBatch ? 1 : 0);
  for (auto child = scopes.begin() + index + 1; child != scopes.end() && child->parent == index;) {
    add({Kind::kStep, step}, child->begin - step, depth + 1);
    add_scope(child - scopes.begin(), depth + 1);
    step = child->end;
    child = std::ranges::lower_bound(child + 1, scopes.end(), step, {}, &Scope::begin);
  }
  add({Kind::kStep, step}, scope.end - step, depth + 1);
}

Outline::Row Outline::at(uint64_t row) const {
  const Run& run = std::ranges::upper_bound(runs_, row, {}, &Run::first_row)[-1];
  return {{run.first.node.kind, run.first.node.index + row - run.first_row}, run.first.depth};
}

Outline::Node Outline::node_of(StepIndex step) const {
  const analysis::BatchRecord* batch = history_.batch_of(step);
  if (batch && history_.scopes[batch->scope].begin == step) return {Kind::kScope, batch->scope};

  const bool is_submit = !batch && step + 1 < history_.steps.size() && history_.batch_of(step + 1) &&
                         history_.steps[step + 1].call == history_.steps[step].call;
  return is_submit ? node_of(step + 1) : Node{Kind::kStep, step};
}

void Outline::toggle(Node node) {
  keep();
  if (open_.erase(node) == 0) open_.insert(node);
  extent_seen_ = SIZE_MAX;
}

void Outline::keep() {
  open_.merge(revealed_);
  revealed_.clear();
}

uint64_t Outline::reveal(StepIndex step) {
  revealed_ = {{Kind::kFrame, index_.frame_at(step)}};
  for (uint32_t scope = history_.steps[step].scope; scope != kNoIndex; scope = history_.scopes[scope].parent)
    revealed_.insert({Kind::kScope, scope});
  extent_seen_ = SIZE_MAX;
  update();

  const Node node = node_of(step);
  for (const Run& run : runs_) {
    const uint64_t offset = node.index - run.first.node.index;
    if (run.first.node.kind == node.kind && offset < run.count) return run.first_row + offset;
  }
  return 0;
}

}  // namespace reprise::viewer
