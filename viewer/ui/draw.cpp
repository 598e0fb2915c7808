#include "viewer/ui/draw.h"

#include <algorithm>

namespace reprise::viewer {

Rect Rect::available() {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  const ImVec2 size = ImGui::GetContentRegionAvail();
  return {corner.x, corner.y, corner.x + std::max(size.x, 1.0F), corner.y + std::max(size.y, 1.0F)};
}

Rect Rect::cut_left(float size) {
  const Rect piece{left, top, std::min(left + std::round(size), right), bottom};
  left = piece.right;
  return piece;
}

Rect Rect::cut_right(float size) {
  const Rect piece{std::max(right - std::round(size), left), top, right, bottom};
  right = piece.left;
  return piece;
}

Rect Rect::cut_top(float size) {
  const Rect piece{left, top, right, std::min(top + std::round(size), bottom)};
  top = piece.bottom;
  return piece;
}

Rect Rect::cut_bottom(float size) {
  const Rect piece{left, std::max(bottom - std::round(size), top), right, bottom};
  bottom = piece.top;
  return piece;
}

bool Rect::is_hovered() const {
  return ImGui::IsMouseHoveringRect(min(), max()) &&
         ImGui::IsWindowHovered(ImGuiHoveredFlags_AllowWhenBlockedByActiveItem) &&
         !ImGui::IsMouseDragging(ImGuiMouseButton_Left);
}

bool Rect::is_clicked() const {
  const ImGuiIO& io = ImGui::GetIO();
  return ImGui::IsMouseReleased(ImGuiMouseButton_Left) && is_hovered() &&
         io.MouseDragMaxDistanceSqr[ImGuiMouseButton_Left] < io.MouseDragThreshold * io.MouseDragThreshold;
}

Rect reserve(float height) {
  Rect rect = Rect::available();
  rect.bottom = rect.top + height;
  ImGui::Dummy(rect.size());
  return rect;
}

void fill(const Rect& rect, Colour colour, float rounding) {
  ImGui::GetWindowDrawList()->AddRectFilled(rect.min(), rect.max(), colour, rounding);
}

void outline(const Rect& rect, Colour colour, float rounding) {
  ImGui::GetWindowDrawList()->AddRect(rect.min(), rect.max(), colour, rounding, 0, std::max(em(0.08F), 1.0F));
}

void hatch(const Rect& rect, Colour colour) {
  const Clip clip(rect);
  const int count = (rect.width() + rect.height()) / em(0.4F);
  for (int i = 0; i <= count; ++i) {
    const float x = rect.left + i * em(0.4F);
    ImGui::GetWindowDrawList()->AddLine({x - rect.height(), rect.bottom}, {x, rect.top}, colour);
  }
}

void draw_dashes(ImVec2 from, ImVec2 to, Colour colour) {
  const float length = std::hypot(to.x - from.x, to.y - from.y);
  const auto at = [&](float distance) {
    const float share = std::min(distance / length, 1.0F);
    return ImVec2(std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share));
  };
  const float period = em(0.7F);
  for (int dash = 0; dash * period < length; ++dash)
    ImGui::GetWindowDrawList()->AddLine(at(dash * period), at((dash + 0.6F) * period), colour, em(0.15F));
}

void draw_arrow(ImVec2 from, ImVec2 to, Colour colour, bool is_dashed) {
  const float length = std::hypot(to.x - from.x, to.y - from.y);
  if (length < 1) return;

  const ImVec2 along((to.x - from.x) / length, (to.y - from.y) / length);
  const auto at = [&](float distance, float aside = 0) {
    return ImVec2(from.x + along.x * distance - along.y * aside, from.y + along.y * distance + along.x * aside);
  };
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const float head = em(is_dashed ? 0.7F : 0.5F);
  const float shaft = std::max(length - head, 0.0F);
  if (is_dashed) {
    draw_dashes(from, at(shaft), colour);
  } else {
    list.AddLine(from, at(shaft), colour, em(0.08F));
  }
  list.AddTriangleFilled(to, at(length - head, head / 2), at(length - head, -head / 2), colour);
}

float width_of(std::string_view text, Face face) {
  if (text.empty()) return 0;
  return font_of(face)->CalcTextSizeA(ImGui::GetFontSize(), FLT_MAX, 0, text.begin(), text.end()).x;
}

size_t fitting(std::string_view text, float width, Face face) {
  if (text.empty() || width <= 0) return 0;
  const char* rest = text.begin();
  font_of(face)->CalcTextSizeA(ImGui::GetFontSize(), width + 0.5F, 0, text.begin(), text.end(), &rest);
  return rest - text.begin();
}

void draw_text(ImVec2 corner, std::string_view text, Colour colour, Face face) {
  if (text.empty()) return;
  ImGui::GetWindowDrawList()->AddText(font_of(face), ImGui::GetFontSize(), corner, colour, text.begin(), text.end());
}

Rect draw_text(const Rect& rect, std::string_view text, Colour colour, Face face, float align) {
  std::string cut;
  if (fitting(text, rect.width(), face) < text.size()) {
    const size_t kept = fitting(text, rect.width() - width_of("…", face), face);
    if (kept < 2) return rect.between(rect.right, rect.right);
    cut = std::string(text.substr(0, kept)) + "…";
    text = cut;
  }

  const float width = width_of(text, face);
  const float left = std::floor(rect.left + align * (rect.width() - width));
  draw_text(ImVec2(left, std::floor(rect.middle().y - ImGui::GetFontSize() / 2)), text, colour, face);
  return rect.between(left, left + width);
}

void tooltip(std::string_view text) {
  constexpr size_t kLongest = 2000;
  text = text.substr(0, kLongest);

  // It replaces any that this frame has asked for already.
  ImGui::SetTooltip("%s", "");
  ImGui::BeginTooltip();
  ImGui::SetCursorPos(ImGui::GetCursorStartPos());
  ImGui::PushTextWrapPos(em(36));
  ImGui::TextUnformatted(text.begin(), text.end());
  ImGui::PopTextWrapPos();
  ImGui::EndTooltip();
}

}  // namespace reprise::viewer
