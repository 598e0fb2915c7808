#pragma once

#include "viewer/panes/memory_map.h"
#include "viewer/panes/object_list.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {

// A bar for each object along the calls, under the selected object's story and its place in memory.
class LifetimesTab {
 public:
  explicit LifetimesTab(Workspace& workspace) : workspace_(workspace), list_(workspace), map_(workspace) {}

  void draw();

 private:
  void describe(const ObjectRecord& object);
  void draw_details(const ObjectRecord& object);
  void draw_controls();
  void draw_ruler(const Rect& rect) const;
  void draw_bar(const ObjectRecord& object, const Rect& rect);

  Workspace& workspace_;
  ObjectList list_;
  ObjectList::Filter filter_;
  bool lists_only_alive_ = false;
  Page page_;
  MemoryMap map_;

  Axis axis_;             // of calls
  size_t fitted_to_ = 0;  // the number of calls, while the user has not zoomed
};

}  // namespace reprise::viewer
