#pragma once

#include "viewer/workspace.h"

namespace reprise::viewer {

// The list of findings.
class FindingsPane {
 public:
  explicit FindingsPane(Workspace& workspace) : workspace_(workspace) {}

  void draw();
  // To the next that is listed, or with -1 to the previous one.
  void step(int way);

 private:
  bool draw_controls();
  void list();
  void draw_row(uint32_t index, Rect rect);

  Workspace& workspace_;
  bool shows_[3] = {true, true, true};  // by severity
  std::string text_;
  int order_ = 0;

  std::vector<uint32_t> listed_;
  uint64_t version_ = 0;
  RowList rows_;
};

}  // namespace reprise::viewer
