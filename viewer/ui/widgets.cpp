#include "viewer/ui/widgets.h"

#include <imgui_stdlib.h>

#include <algorithm>

#include "viewer/settings.h"

namespace reprise::viewer {

void claim(const char* id, const Rect& rect) {
  const ImVec2 cursor = ImGui::GetCursorScreenPos();
  ImGui::SetCursorScreenPos(rect.min());
  ImGui::InvisibleButton(id, {std::max(rect.width(), 1.0F), std::max(rect.height(), 1.0F)});
  ImGui::SetCursorScreenPos(cursor);
}

void RowList::draw(Rect rect, uint64_t count, float height, const DrawRow& draw_row) {
  const double in_sight = std::max(std::floor(rect.height() / height), 1.0F);
  if (rect.is_hovered() && !ImGui::GetIO().KeyCtrl) first_ -= 3 * ImGui::GetIO().MouseWheel;
  if (wanted_ && (*wanted_ < first_ || *wanted_ >= first_ + in_sight)) first_ = *wanted_ - std::floor(in_sight / 2);
  wanted_.reset();

  const Rect track = rect.cut_right(scrollbar_width());
  first_ = std::clamp(first_, 0.0, std::max(count - in_sight, 0.0));
  if (count > in_sight) draw_scrollbar(track, count, in_sight);

  const Clip clip(rect);
  Rect row{rect.left, rect.top, rect.right, rect.top + height};
  for (auto index = static_cast<uint64_t>(first_); index < count && row.top < rect.bottom; ++index) {
    draw_row(index, row);
    row.top += height;
    row.bottom += height;
  }
}

void RowList::draw_scrollbar(const Rect& track, uint64_t count, double in_sight) {
  const double last = count - in_sight;
  const double length = std::max<double>(track.height() * in_sight / count, em(1.5F));
  const double travel = std::max(track.height() - length, 1.0);

  ImGui::PushID(this);
  claim("scrollbar", track);
  ImGui::PopID();
  const double mouse = ImGui::GetMousePos().y - track.top;
  if (ImGui::IsItemActivated()) {
    grabbed_at_ = mouse - first_ / last * travel;
    if (grabbed_at_ < 0 || grabbed_at_ > length) grabbed_at_ = length / 2;
  }
  if (ImGui::IsItemActive()) first_ = std::clamp((mouse - grabbed_at_) / travel, 0.0, 1.0) * last;

  const auto top = static_cast<float>(track.top + first_ / last * travel);
  const Rect thumb{track.left, top, track.right, static_cast<float>(top + length)};
  const bool is_lit = ImGui::IsItemHovered() || ImGui::IsItemActive();
  fill(thumb.inset(em(0.15F), 0), is_lit ? colours::kDim : colours::kRule, em(0.3F));
}

bool row_background(const Rect& rect, bool is_selected) {
  if (is_selected) {
    fill(rect, colours::kSelection, em(0.2F));
  } else if (rect.is_hovered()) {
    fill(rect, colours::kRaised, em(0.2F));
  }
  return rect.is_clicked();
}

float Axis::x_of(double place, const Rect& rect) const {
  const double share = std::clamp((place - begin) / span(), -1.0, 2.0);
  return std::round(static_cast<float>(rect.left + share * rect.width()));
}

Rect Axis::bar(double from, double to, const Rect& rect) const {
  const float left = x_of(from, rect);
  return rect.between(left, std::max(x_of(to, rect), left + 1));
}

void Axis::fit(double from, double to) {
  const double margin = std::max((to - from) * 0.03, 1.0);
  begin = from - margin;
  end = to + margin;
}

void Axis::reveal(double place) {
  if (place >= begin && place + 1 <= end) return;
  const double half = span() / 2;
  begin = place - half;
  end = place + half;
}

void Axis::follow_mouse(const Rect& rect, double length, bool zoom_needs_control) {
  const ImGuiIO& io = ImGui::GetIO();
  ImGui::PushID(this);
  claim("axis", rect);
  ImGui::PopID();

  double shift = 0;
  if (ImGui::IsItemActive() && ImGui::IsMouseDragging(ImGuiMouseButton_Left)) shift = -io.MouseDelta.x / rect.width();
  if (rect.is_hovered()) shift -= 0.1 * io.MouseWheelH;
  double width = span();
  double from = begin + shift * width;

  const bool zooms = rect.is_hovered() && io.MouseWheel != 0 && (io.KeyCtrl || !zoom_needs_control);
  if (zooms) {
    const double pivot = place_at(io.MousePos.x, rect);
    width = std::clamp(width * std::pow(0.75, io.MouseWheel), 6.0, std::max(1.1 * length, 6.0));
    from = pivot - (pivot - from) * width / span();
  }
  if (!zooms && shift == 0) return;

  const double margin = 0.05 * width;
  begin = std::clamp(from, -margin, std::max(length + margin - width, -margin));
  end = begin + width;
}

uint64_t round_stride(double least) {
  uint64_t stride = 1;
  for (int turn = 0; stride < least; ++turn) stride = turn % 3 == 1 ? stride * 5 / 2 : stride * 2;
  return stride;
}

void draw_cursor(float x, const Rect& rect) {
  if (x < rect.left || x >= rect.right) return;
  fill(rect.between(x - 1, x + 2), faded(colours::kWindow, 0.6F));
  fill(rect.between(x, x + 1), colours::kWhite);
}

Rect split(const char* id, Rect& rect, float& share, bool is_side_by_side) {
  const Rect whole = rect;
  const Rect first = is_side_by_side ? rect.cut_left(share * whole.width()) : rect.cut_top(share * whole.height());
  const Rect bar = is_side_by_side ? rect.cut_left(em(0.35F)) : rect.cut_top(em(0.35F));

  claim(id, bar);
  if (ImGui::IsItemHovered() || ImGui::IsItemActive()) {
    ImGui::SetMouseCursor(is_side_by_side ? ImGuiMouseCursor_ResizeEW : ImGuiMouseCursor_ResizeNS);
    fill(bar, colours::kSelection);
  }
  if (ImGui::IsItemActive()) {
    const ImVec2 mouse = ImGui::GetMousePos();
    share = is_side_by_side ? std::round(mouse.x - bar.width() / 2 - whole.left) / whole.width()
                            : std::round(mouse.y - bar.height() / 2 - whole.top) / whole.height();
    share = std::clamp(share, Settings::kLeastShare, Settings::kMostShare);
  }
  return first;
}

Pane::Pane(const char* title, const Rect& rect, bool shows_title) {
  fill(rect, colours::kPane, em(0.3F));
  ImGui::SetCursorScreenPos(rect.min());
  ImGui::BeginChild(
      title, {std::max(rect.width(), 1.0F), std::max(rect.height(), 1.0F)}, false,
      ImGuiWindowFlags_AlwaysUseWindowPadding | ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse);
  if (!shows_title) return;

  ImGui::AlignTextToFramePadding();
  ImGui::PushFont(font_of(Face::kBold));
  ImGui::TextUnformatted(title);
  ImGui::PopFont();
  ImGui::SameLine(0, em(0.8F));
}

bool toggle(const char* label, bool is_on) {
  ImGui::PushStyleColor(ImGuiCol_Button, is_on ? colours::kSelection : colours::kRaised);
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, is_on ? colours::kSelection : colours::kControl);
  ImGui::PushStyleColor(ImGuiCol_Text, is_on ? colours::kWhite : colours::kDim);
  const bool is_pressed = ImGui::Button(label);
  ImGui::PopStyleColor(3);
  return is_pressed;
}

bool choice(std::span<const char* const> labels, int& chosen) {
  const int before = chosen;
  for (int i = 0; i < std::ssize(labels); ++i) {
    if (i != 0) ImGui::SameLine(0, 1);
    if (toggle(labels[i], i == before)) chosen = i;
  }
  return chosen != before;
}

std::optional<size_t> pick(const char* id, std::string_view current, size_t count,
                           const std::function<std::string(size_t)>& name_of, float width) {
  const Rect box = Rect::available().cut_top(ImGui::GetFrameHeight()).cut_left(width - ImGui::GetFrameHeight());
  std::optional<size_t> picked;
  ImGui::SetNextItemWidth(width);
  if (ImGui::BeginCombo(id, nullptr, ImGuiComboFlags_HeightLarge)) {
    for (size_t i = 0; i < count; ++i) {
      const std::string name = name_of(i);
      const ImVec2 corner = ImGui::GetCursorScreenPos();
      ImGui::PushID(static_cast<int>(i));
      if (ImGui::Selectable("", name == current, 0, {std::max(width_of(name), box.width()), 0})) picked = i;
      ImGui::PopID();
      draw_text(corner, name, colours::kText);
    }
    ImGui::EndCombo();
  }
  draw_text(box.inset(ImGui::GetStyle().FramePadding.x, 0), current, colours::kText);
  return picked;
}

bool search_box(const char* id, const char* hint, std::string& text, float width) {
  ImGui::SetNextItemWidth(width);
  return ImGui::InputTextWithHint(id, hint, &text, ImGuiInputTextFlags_AutoSelectAll);
}

void same_line_if_room(float width) {
  ImGui::SameLine(0, em(0.7F));
  if (ImGui::GetContentRegionAvail().x < width) ImGui::NewLine();
}

void draw_legend(Rect rect, std::span<const LegendEntry> entries) {
  for (const LegendEntry& entry : entries) {
    const float mark = width_of(entry.mark) + em(0.25F);
    if (mark + width_of(entry.label) > rect.width()) return;
    draw_text(rect.cut_left(mark), entry.mark, entry.colour);
    draw_text(rect.cut_left(width_of(entry.label) + em(0.8F)), entry.label, colours::kDim);
  }
}

void draw_notice(std::string_view text, Colour colour) {
  const Rect rect = Rect::available();
  const float wrap = std::max(std::min(rect.width() - em(2), em(36)), em(4));
  const ImVec2 size = ImGui::CalcTextSize(text.begin(), text.end(), false, wrap);
  const ImVec2 corner(rect.middle().x - size.x / 2, std::max(rect.top, rect.middle().y - size.y / 2 - em(1)));
  ImGui::GetWindowDrawList()->AddText(nullptr, 0, corner, colour, text.begin(), text.end(), wrap);
}

}  // namespace reprise::viewer
