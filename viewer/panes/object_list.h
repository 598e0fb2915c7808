#pragma once

#include "viewer/workspace.h"

namespace reprise::viewer {

// The objects that pass a filter, as rows with a name on the left and room for a drawing on the right.
class ObjectList {
 public:
  struct Filter {
    bool operator==(const Filter&) const = default;

    VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;  // for any
    std::string text;                            // part of the name or the type, or the number
    bool needs_findings = false;
    CallIndex alive_at{};  // none for at any time
  };
  using DrawRow = std::function<void(const ObjectRecord& object, const Rect& rect)>;

  explicit ObjectList(Workspace& workspace) : workspace_(workspace) {}

  // Where the drawings of `draw` go.
  static Rect drawings_in(Rect rect);
  // The row of `selected` is shaded, and is brought into sight when that changes.
  void draw(const Rect& rect, const Filter& filter, const ObjectRecord* selected, const DrawRow& draw_row);

 private:
  bool passes(const ObjectRecord& object) const;
  void catch_up(const Filter& filter);

  Workspace& workspace_;
  Filter filter_;
  bool was_done_ = false;
  size_t done_ = 0;
  std::vector<const ObjectRecord*> objects_;
  const ObjectRecord* revealed_ = nullptr;
  RowList rows_;
};

}  // namespace reprise::viewer
