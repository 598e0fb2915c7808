#pragma once

#include "viewer/panes/buffer_view.h"
#include "viewer/panes/picture_view.h"
#include "viewer/workspace.h"

namespace reprise::viewer {

// An image or a buffer before and after the selected command: the selected one, or else what the command draws to.
class ContentsTab {
 public:
  // `driver` is as for a replay, or empty.
  ContentsTab(Workspace& workspace, std::string driver) : workspace_(workspace), driver_(std::move(driver)) {}

  void draw();
  // While another tab is in front.
  void rest() { fetcher_.want({}); }

 private:
  enum Sides { kBefore, kAfter, kBoth };

  struct Side {
    replayer::ContentsRequest request;
    Fetcher::Answer answer;  // to that, or while `is_stale` to an earlier one about the same subject
    bool is_stale = false;
    PictureView view;
  };

  bool is_shown(size_t side) const { return shown_ == kBoth || shown_ == static_cast<int>(side); }
  // The shown side's that has bytes, or null.
  const replayer::Contents* latest() const;

  std::vector<analysis::Region> candidates() const;
  void follow_selection();
  void set_subject(const analysis::Region& region);
  void aim();
  void fetch();

  void draw_subject_controls(const ObjectRecord& object);
  void draw_display_controls();
  void draw_sides(Rect rect, const ObjectRecord& object);
  void draw_status(const Rect& rect);
  void save();

  Workspace& workspace_;
  const std::string driver_;
  Fetcher fetcher_;
  uint64_t version_ = 0;

  analysis::Region followed_;
  replayer::Subject subject_;
  int shown_ = kBoth;
  Side sides_[2];

  // It suits each new picture, until the user changes it.
  std::optional<replayer::Display> display_;
  replayer::Display usual_display_;
  const replayer::Contents* usual_for_ = nullptr;
  Lens lens_;
  BufferView buffer_view_;
  std::optional<VkOffset2D> pointed_;
  std::string message_;
};

}  // namespace reprise::viewer
