#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>

#include "viewer/ui/draw.h"

namespace reprise::viewer {

// An item that takes the mouse in `rect`, and no room.
void claim(const char* id, const Rect& rect);

// Rows of one height, of which only those in sight are drawn. It scrolls by rows, since a float cannot tell the pixels
// of ten million apart.
class RowList {
 public:
  using DrawRow = std::function<void(uint64_t index, Rect rect)>;

  static float scrollbar_width() { return em(0.8F); }

  void draw(Rect rect, uint64_t count, float height, const DrawRow& draw_row);
  // At the next draw.
  void reveal(uint64_t row) { wanted_ = row; }

 private:
  void draw_scrollbar(const Rect& track, uint64_t count, double in_sight);

  double first_ = 0;
  double grabbed_at_ = 0;
  std::optional<uint64_t> wanted_;
};

// Shades a row, and returns whether it was clicked.
bool row_background(const Rect& rect, bool is_selected);

// The part of a long line that is in sight.
struct Axis {
  double span() const { return end - begin; }
  // Kept near `rect`, so that it is safe to draw to.
  float x_of(double place, const Rect& rect) const;
  // At least a pixel wide.
  Rect bar(double from, double to, const Rect& rect) const;
  double place_at(float x, const Rect& rect) const { return begin + (x - rect.left) / rect.width() * span(); }

  // With a margin.
  void fit(double from, double to);
  void reveal(double place);
  // A drag in `rect` pans, and the wheel zooms. The line runs from 0 to `length`.
  void follow_mouse(const Rect& rect, double length, bool zoom_needs_control);

  double begin = 0;
  double end = 1;
};

// The least of 1, 2, 5, 10, 20, ... that is at least `least`.
uint64_t round_stride(double least);
// Marks the selection on an axis, if it is in `rect`.
void draw_cursor(float x, const Rect& rect);

// Visits those of `sorted` whose place is in sight, but only the first in each `spacing` pixels. For things that go on
// from their place, `spacing` is kSpans: the last in each pixel is then visited too, since it may reach far.
constexpr float kSpans = 0;
template <class Sorted, class PlaceOf, class Visit>
void for_each_in_sight(const Sorted& sorted, PlaceOf place_of, const Axis& axis, const Rect& rect, float spacing,
                       Visit visit) {
  const double grain = axis.span() / std::max(rect.width(), 1.0F) * std::max(spacing, 1.0F);
  const auto from = [&](auto first, double place) {
    return std::partition_point(first, sorted.end(), [&](const auto& each) { return place_of(each) < place; });
  };

  // The one before may reach into sight.
  auto each = from(sorted.begin(), axis.begin);
  if (each != sorted.begin()) --each;
  while (each != sorted.end() && place_of(*each) < axis.end) {
    visit(*each);
    const auto next = from(each + 1, place_of(*each) + grain);
    if (spacing == kSpans && next - each > 1) visit(next[-1]);
    each = next;
  }
}

// Divides `rect` at a bar that can be dragged. Returns the left or the top part, and leaves the other.
Rect split(const char* id, Rect& rect, float& share, bool is_side_by_side);

// A titled window in `rect`, while it lives. The cursor is left beside the title.
struct Pane {
  Pane(const char* title, const Rect& rect, bool shows_title = true);
  Pane(const Pane&) = delete;
  ~Pane() { ImGui::EndChild(); }
};

// A button that stays down.
bool toggle(const char* label, bool is_on);
// Joined toggles. Returns whether `chosen` changed.
bool choice(std::span<const char* const> labels, int& chosen);
// A list that drops down. Its texts are not labels, so they can come from a capture. Returns the one that is clicked.
std::optional<size_t> pick(const char* id, std::string_view current, size_t count,
                           const std::function<std::string(size_t)>& name_of, float width);
bool search_box(const char* id, const char* hint, std::string& text, float width);
// Keeps the next item on this line if that has `width` left.
void same_line_if_room(float width);

struct LegendEntry {
  Colour colour;
  std::string_view label;
  const char* mark = "■";
};
// As many as fit, on one line.
void draw_legend(Rect rect, std::span<const LegendEntry> entries);

// In the middle of what is left of a pane that has nothing else to show.
void draw_notice(std::string_view text, Colour colour = colours::kDim);

}  // namespace reprise::viewer
