#include "viewer/model/search.h"

#include <algorithm>

namespace reprise::viewer {
namespace {

// Reading the clock costs as much as many comparisons.
bool is_late(size_t done, Deadline deadline) {
  return done % 1024 == 1023 && Deadline::clock::now() >= deadline;
}

}  // namespace

bool contains(std::string_view text, std::string_view part) {
  const auto is_same = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
  return part.empty() || std::search(text.begin(), text.end(), part.begin(), part.end(), is_same) != text.end();
}

Search::Search(const History& history, Query query) : history_(history), query_(std::move(query)) {
  for (const format::RecordType& type : format::kRecordTypes)
    commands_.push_back(type.structure && contains(type.name(), query_.text));
}

bool Search::catch_up_with_names(Deadline deadline) {
  while (texts_.size() < history_.texts.size()) texts_.push_back(contains(history_.texts[texts_.size()], query_.text));

  while (scopes_.size() < history_.scopes.size()) {
    const Scope& scope = history_.scopes[scopes_.size()];
    scopes_.push_back((scope.kind == Scope::Kind::kLabel && texts_[scope.text]) ||
                      (scope.parent != kNoIndex && scopes_[scope.parent]));
    if (is_late(scopes_.size(), deadline)) return false;
  }

  while (objects_done_ < history_.objects.size()) {
    const ObjectRecord& object = history_.objects[objects_done_];
    if (!object.name.empty() && contains(object.name, query_.text)) {
      objects_.insert(object.id);
      object_calls_.insert({object.created, object.destroyed});
    }
    if (is_late(++objects_done_, deadline)) return false;
  }
  return true;
}

bool Search::is_of_category(CallIndex call) const {
  return !query_.category || category_of(history_.call(call).id) == *query_.category;
}

bool Search::matches_call(CallIndex call) const {
  return is_of_category(call) &&
         (commands_[static_cast<size_t>(history_.call(call).id)] || object_calls_.contains(call));
}

bool Search::matches_step(StepIndex step) const {
  const analysis::Step& each = history_.steps[step];
  if (!is_of_category(each.call)) return false;
  if (matches_call(each.call) || (each.scope != kNoIndex && scopes_[each.scope])) return true;

  return !objects_.empty() && std::ranges::any_of(history_.touches_of(step), [&](const analysis::Touched& touch) {
    return objects_.contains(touch.region.resource);
  });
}

bool Search::go_on(Deadline deadline) {
  if (!catch_up_with_names(deadline)) return false;

  const size_t count = query_.is_of_calls ? history_.calls.size() : history_.steps.size();
  while (done_ < count) {
    if (query_.is_of_calls ? matches_call(CallIndex{done_ + 1}) : matches_step(done_))
      hits_.push_back(done_ + (query_.is_of_calls ? 1 : 0));
    if (is_late(++done_, deadline)) return false;
  }
  return true;
}

}  // namespace reprise::viewer
