#include "analysis/history/scope_stack.h"

#include <algorithm>
#include <utility>

namespace reprise::analysis {

void ScopeStack::begin_batch() {
  open_.clear();
  last_.reset();
  open({Scope::Kind::kBatch});
  extend();
}

void ScopeStack::begin_command_buffer(bool is_secondary) {
  if (is_secondary && last_ && last_->secondary == ObjectId::kNone)
    secondary_depth_ = last_->label ? last_->label->depth : 0;
  ++(is_secondary ? secondary_run_ : primary_run_);
  last_.reset();
}

std::optional<uint32_t> ScopeStack::place_last_step(const Position& position) {
  const bool is_as_before = last_ && last_->label == position.label && last_->secondary == position.secondary &&
                            last_->pass.instance == position.pass.instance &&
                            last_->pass.subpass == position.pass.subpass;
  std::optional<uint32_t> new_pass;
  if (!is_as_before) {
    const std::vector<Open> path = path_to(position);
    const auto [kept, wanted] =
        std::mismatch(open_.begin(), open_.end(), path.begin(), path.end(), std::mem_fn(&Open::is_same));
    open_.erase(kept, open_.end());
    for (const Open& entry : std::span(wanted, path.end())) {
      open(entry);
      if (entry.kind == Scope::Kind::kPass) new_pass = open_.back().scope;
    }
    last_ = position;
  }
  extend();
  return new_pass;
}

std::vector<ScopeStack::Open> ScopeStack::path_to(const Position& position) {
  std::vector<Open> labels;
  for (Ref<const Label> label = position.label; label; label = label->outer)
    labels.insert(labels.begin(), {.kind = Scope::Kind::kLabel, .label = label});

  const bool is_in_secondary = position.secondary != ObjectId::kNone;
  if (position.pass.instance != 0 && std::exchange(pass_, position.pass.instance) != position.pass.instance) {
    pass_depth_ = labels.size();
    is_pass_in_secondary_ = is_in_secondary;
  }

  // The inner of the two goes in first, so that the other's place among the labels stays good.
  const auto insert_pass = [&](size_t depth) {
    if (position.pass.instance != 0)
      labels.insert(labels.begin() + std::min(depth, labels.size()),
                    {Scope::Kind::kPass, position.pass.instance, position.pass.subpass});
  };
  if (is_pass_in_secondary_) insert_pass(pass_depth_);
  if (is_in_secondary) {
    labels.insert(labels.begin() + std::min<size_t>(secondary_depth_, labels.size()),
                  {Scope::Kind::kSecondary, secondary_run_, 0, position.secondary});
  }
  if (!is_pass_in_secondary_) insert_pass(is_in_secondary ? std::min(pass_depth_, secondary_depth_) : pass_depth_);

  labels.insert(labels.begin(), {{Scope::Kind::kBatch}, {Scope::Kind::kPrimary, primary_run_, 0, position.primary}});
  return labels;
}

void ScopeStack::open(Open entry) {
  Scope scope{.kind = entry.kind,
              .parent = open_.empty() ? kNoIndex : open_.back().scope,
              .batch = static_cast<uint32_t>(history_.batches.size() - 1),
              .begin = static_cast<StepIndex>(history_.steps.size() - 1),
              .object = entry.object,
              .subpass = entry.subpass};
  if (entry.label) {
    const auto [known, is_new] = texts_.emplace(entry.label->text, history_.texts.size());
    if (is_new) history_.texts.push_back(entry.label->text);
    scope.text = known->second;
  }

  entry.scope = history_.scopes.size();
  history_.scopes.push_back(scope);
  open_.push_back(std::move(entry));
}

void ScopeStack::extend() {
  history_.steps.back().scope = open_.back().scope;
  for (const Open& entry : open_) history_.scopes[entry.scope].end = history_.steps.size();
}

}  // namespace reprise::analysis
