#pragma once

#include <unordered_map>

#include "viewer/model/outline.h"
#include "viewer/model/search.h"
#include "viewer/workspace.h"

namespace reprise::viewer {

// Every command: as a tree in the order in which they ran, or as a list in the order in which they were called.
class CommandsPane {
 public:
  explicit CommandsPane(Workspace& workspace) : workspace_(workspace), outline_(workspace.history, workspace.index) {}

  void draw();
  void focus_search() { wants_focus_ = true; }
  void switch_order() { set_order(!shows_calls()); }
  // To the next row that is a command, or with -1 to the previous one.
  void step(int way);

 private:
  // A call that is not a step has no place in the tree.
  bool shows_calls() const { return prefers_calls_ || is_forced_to_calls_; }
  void set_order(bool shows_calls);

  void draw_controls();
  void update_search();
  void reveal_selection();

  void draw_node(const Outline::Row& row, Rect rect);
  void draw_command(CallIndex call, StepIndex step, int depth, Rect rect);
  const std::string& summary_of(CallIndex call);
  void select_in_place(CallIndex call, StepIndex step);

  Workspace& workspace_;
  Outline outline_;
  RowList rows_;
  uint64_t revealed_ = 0;  // the version of the selection
  bool prefers_calls_ = false;
  bool is_forced_to_calls_ = false;

  std::string text_;
  int filter_ = 0;
  bool wants_focus_ = false;
  std::optional<Search> search_;
  bool is_searching_ = false;

  Deadline deadline_;  // for decoding, in this frame
  std::unordered_map<CallIndex, std::string> summaries_;
};

}  // namespace reprise::viewer
