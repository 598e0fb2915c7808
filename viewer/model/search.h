#pragma once

#include <optional>
#include <unordered_set>

#include "viewer/model/call_reader.h"
#include "viewer/model/index.h"

namespace reprise::viewer {

// Whatever the case of their letters.
bool contains(std::string_view text, std::string_view part);

struct Query {
  bool operator==(const Query&) const = default;

  std::string text;  // part of the name of the command, of a label around it, or of an object that it touches
  std::optional<Category> category;
  bool is_of_calls = false;  // and not of steps
};

// Finds what matches a query, a little at a time.
class Search {
 public:
  Search(const History& history, Query query);

  const Query& query() const { return query_; }
  // Returns whether it has caught up with the history.
  bool go_on(Deadline deadline);
  // Steps or the numbers of calls, in order.
  const std::vector<uint32_t>& hits() const { return hits_; }

 private:
  bool catch_up_with_names(Deadline deadline);
  bool matches_call(CallIndex call) const;
  bool matches_step(StepIndex step) const;
  bool is_of_category(CallIndex call) const;

  const History& history_;
  const Query query_;
  std::vector<uint32_t> hits_;
  size_t done_ = 0;

  // What the text matches.
  std::vector<bool> commands_;
  std::vector<bool> texts_;
  std::vector<bool> scopes_;
  std::unordered_set<ObjectId> objects_;
  std::unordered_set<CallIndex> object_calls_;  // that make or destroy those
  size_t objects_done_ = 0;
};

}  // namespace reprise::viewer
