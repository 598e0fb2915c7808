// Shapes and text at given places in the current window. Text is never a format or a label, so `%` and `##` are plain.
#pragma once

#include <string_view>

#include "viewer/ui/fonts.h"
#include "viewer/ui/theme.h"

namespace reprise::viewer {

struct Rect {
  // What is left of the current window.
  static Rect available();

  float width() const { return right - left; }
  float height() const { return bottom - top; }
  ImVec2 min() const { return {left, top}; }
  ImVec2 max() const { return {right, bottom}; }
  ImVec2 size() const { return {width(), height()}; }
  ImVec2 middle() const { return {(left + right) / 2, (top + bottom) / 2}; }
  Rect inset(float x, float y) const { return {left + x, top + y, right - x, bottom - y}; }
  Rect between(float from, float to) const { return {from, top, to, bottom}; }

  // These take a piece off, and return it.
  Rect cut_left(float size);
  Rect cut_right(float size);
  Rect cut_top(float size);
  Rect cut_bottom(float size);

  bool is_hovered() const;
  // Pressed and released with no drag between.
  bool is_clicked() const;

  float left = 0;
  float top = 0;
  float right = 0;
  float bottom = 0;
};

// Confines drawing and hovering while it lives.
struct Clip {
  explicit Clip(const Rect& rect) { ImGui::PushClipRect(rect.min(), rect.max(), true); }
  Clip(const Clip&) = delete;
  ~Clip() { ImGui::PopClipRect(); }
};

// Takes room for a drawing at the cursor, across the window.
Rect reserve(float height);

void fill(const Rect& rect, Colour colour, float rounding = 0);
void outline(const Rect& rect, Colour colour, float rounding = 0);
void hatch(const Rect& rect, Colour colour);
void draw_dashes(ImVec2 from, ImVec2 to, Colour colour);
void draw_arrow(ImVec2 from, ImVec2 to, Colour colour, bool is_dashed = false);

float width_of(std::string_view text, Face face = Face::kPlain);
// How many bytes of it fit.
size_t fitting(std::string_view text, float width, Face face);

void draw_text(ImVec2 corner, std::string_view text, Colour colour, Face face = Face::kPlain);
// On one line, and cut with an ellipsis. `align` is 0 for the left and 1 for the right. Returns where it was drawn.
Rect draw_text(const Rect& rect, std::string_view text, Colour colour, Face face = Face::kPlain, float align = 0);

void tooltip(std::string_view text);

}  // namespace reprise::viewer
