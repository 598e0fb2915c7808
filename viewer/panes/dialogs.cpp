#include "viewer/panes/dialogs.h"

#include <imgui_stdlib.h>

#include "format/text/quantities.h"
#include "viewer/actions.h"

namespace reprise::viewer {
namespace {

namespace fs = std::filesystem;

// If it returns true, ImGui::EndPopup must follow.
bool begin_dialog(const char* title, bool& is_open, ImVec2 size) {
  const ImVec2 display = ImGui::GetIO().DisplaySize;
  if (is_open && !ImGui::IsPopupOpen(title)) ImGui::OpenPopup(title);
  ImGui::SetNextWindowPos({display.x / 2, display.y / 2}, ImGuiCond_Always, {0.5F, 0.5F});
  ImGui::SetNextWindowSize({std::min(size.x, display.x - em(2)), std::min(size.y, display.y - em(2))});
  return ImGui::BeginPopupModal(title, &is_open, ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove);
}

}  // namespace

void draw_help(bool& is_open) {
  if (!begin_dialog("Keys", is_open, {em(50), (kKeyHelp.size() + 2) * em(1.5F)})) return;

  for (const KeyHelp& each : kKeyHelp) {
    Rect row = reserve(em(1.5F) - ImGui::GetStyle().ItemSpacing.y);
    draw_text(row.cut_left(em(14)), each.keys, colours::kLink, Face::kBold);
    draw_text(row, each.meaning, colours::kText);
  }
  ImGui::EndPopup();
}

void OpenDialog::open(const fs::path& near) {
  std::error_code ignored;
  is_open_ = true;
  const fs::path folder = fs::absolute(near, ignored).parent_path();
  folder_ = fs::is_directory(folder, ignored) ? folder : fs::current_path(ignored);
  list();
}

void OpenDialog::list() {
  typed_ = folder_ / "";
  entries_.clear();
  std::error_code fault;
  for (fs::directory_iterator entry(folder_, fault); !fault && entry != fs::directory_iterator();
       entry.increment(fault)) {
    std::error_code ignored;
    const std::string name = entry->path().filename();
    const bool is_file = !entry->is_directory(ignored);
    if (lists_all_ || (!name.starts_with('.') && (!is_file || name.ends_with(".rpr"))))
      entries_.push_back({is_file, name, entry->is_regular_file(ignored) ? entry->file_size(ignored) : 0});
  }
  std::ranges::sort(entries_);
  entries_.insert(entries_.begin(), {false, "..", 0});
  problem_ = fault ? "This folder cannot be read: " + fault.message() : "";
  rows_.reveal(0);
}

std::optional<fs::path> OpenDialog::choose(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) {
    is_open_ = false;
    return path;
  }
  folder_ = fs::weakly_canonical(path, ignored);
  list();
  return std::nullopt;
}

std::optional<fs::path> OpenDialog::draw() {
  if (!begin_dialog("Open a capture", is_open_, {em(44), em(30)})) return std::nullopt;

  std::optional<fs::path> chosen;
  if (ImGui::IsWindowAppearing()) ImGui::SetKeyboardFocusHere();
  ImGui::SetNextItemWidth(-em(5.5F));
  if (ImGui::InputText("##path", &typed_, ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll))
    chosen = folder_ / typed_;
  ImGui::SameLine();
  if (toggle("All files", lists_all_)) {
    lists_all_ = !lists_all_;
    list();
  }

  Rect rect = Rect::available();
  if (!problem_.empty()) draw_text(rect.cut_bottom(row_height()), problem_, colours::kWarning);
  fill(rect, colours::kPane, em(0.2F));
  rows_.draw(rect, entries_.size(), row_height(), [&](uint64_t row, const Rect& place) {
    const Entry& entry = entries_[row];
    if (row_background(place, false)) chosen = folder_ / entry.name;

    Rect text = place.inset(em(0.5F), 0);
    if (entry.is_file) draw_text(text.cut_right(em(6)), format::size_text(entry.size), colours::kDim, Face::kPlain, 1);
    draw_text(text, shown(entry.name) + (entry.is_file ? "" : "/"), entry.is_file ? colours::kText : colours::kLink);
  });
  ImGui::EndPopup();
  return chosen ? choose(*chosen) : std::nullopt;
}

}  // namespace reprise::viewer
