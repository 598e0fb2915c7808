#include "viewer/panes/findings.h"

#include <fmt/core.h>

#include <utility>

#include "analysis/report/report.h"
#include "viewer/model/search.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {

using analysis::Finding;
using analysis::Severity;

bool FindingsPane::draw_controls() {
  constexpr const char* kHints[] = {"Errors", "Warnings", "Advice"};
  bool has_changed = false;
  for (int i = 0; i < std::ssize(shows_); ++i) {
    const auto severity = static_cast<Severity>(i);
    const auto count = std::ranges::count(workspace_.document.report().findings, severity, &Finding::severity);
    if (i != 0) ImGui::SameLine(0, 1);
    if (toggle(fmt::format("{} {}###{}", look_of(severity).mark, count, i).c_str(), shows_[i])) {
      shows_[i] = !shows_[i];
      has_changed = true;
    }
    if (ImGui::IsItemHovered()) tooltip(fmt::format("{}: click to {} them", kHints[i], shows_[i] ? "hide" : "show"));
  }

  has_changed |= search_box("##filter", "Filter", text_, -em(9));
  ImGui::SameLine();
  ImGui::SetNextItemWidth(-FLT_MIN);
  return ImGui::Combo("##order", &order_, "Worst first\0In call order\0Most often\0") || has_changed;
}

void FindingsPane::list() {
  const std::vector<Finding>& findings = workspace_.document.report().findings;
  listed_.clear();
  for (uint32_t i = 0; i < findings.size(); ++i) {
    const Finding& finding = findings[i];
    if (!shows_[static_cast<size_t>(finding.severity)]) continue;
    if (text_.empty() || contains(title_of(finding), text_) || contains(finding.explanation.why, text_))
      listed_.push_back(i);
  }

  if (order_ == 1) std::ranges::stable_sort(listed_, {}, [&](uint32_t i) { return findings[i].second.command.call; });
  if (order_ == 2) std::ranges::stable_sort(listed_, std::greater(), [&](uint32_t i) { return findings[i].count; });
}

void FindingsPane::step(int way) {
  const size_t here = std::ranges::find(listed_, workspace_.selection().finding) - listed_.begin();
  const size_t next = here == listed_.size() ? 0 : here + way;
  if (next < listed_.size()) workspace_.select_finding(listed_[next]);
}

void FindingsPane::draw_row(uint32_t index, Rect rect) {
  const Finding& finding = workspace_.document.report().findings[index];
  if (row_background(rect, index == workspace_.selection().finding)) workspace_.select_finding(index);
  if (rect.is_hovered()) tooltip(title_of(finding) + ", " + calls_of(finding));

  const Look look = look_of(finding.severity);
  draw_text(rect.cut_left(em(1.4F)), look.mark, look.colour, Face::kPlain, 0.5F);
  if (finding.count > 1) {
    const std::string count = fmt::format("×{}", finding.count);
    draw_text(rect.cut_right(width_of(count) + em(0.5F)), count, colours::kDim, Face::kPlain, 1);
  }
  rect.left = draw_text(rect, name_of(finding.kind), colours::kText).right + em(0.5F);
  if (finding.subject) {
    const std::string name = short_name(workspace_.history, finding.subject->region.resource);
    rect.left = draw_text(rect, name, colours::kDim).right + em(0.5F);
  }
  draw_text(rect, calls_of(finding), colours::kFaint);
}

void FindingsPane::draw() {
  if (!workspace_.document.is_done()) {
    ImGui::NewLine();
    return draw_notice("They are listed when the analysis is over.");
  }

  const bool has_changed = draw_controls();
  if (has_changed || version_ == 0) list();
  if (std::exchange(version_, workspace_.version()) != workspace_.version() || has_changed) {
    const auto selected = std::ranges::find(listed_, workspace_.selection().finding);
    if (selected != listed_.end()) rows_.reveal(selected - listed_.begin());
  }

  if (listed_.empty())
    return draw_notice(workspace_.document.report().findings.empty() ? "Nothing was found." : "No finding matches.");
  rows_.draw(Rect::available(), listed_.size(), row_height(),
             [&](uint64_t row, const Rect& rect) { draw_row(listed_[row], rect); });
}

}  // namespace reprise::viewer
