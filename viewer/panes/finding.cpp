#include "viewer/panes/finding.h"

#include <fmt/core.h>

#include <utility>

#include "analysis/report/report.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

using analysis::Finding;
using analysis::Severity;

constexpr float kValueColumn = 4.5F;

const char* meaning_of(analysis::Certainty certainty) {
  constexpr const char* kMeanings[] = {
      "Possible: it depends on data, such as an index or an address, that the capture does not show.",
      "Likely: it assumes that a descriptor which the shader uses touches its bound range.", ""};
  return kMeanings[static_cast<size_t>(certainty)];
}

}  // namespace

void FindingTab::copy_fix() {
  const Finding* finding = workspace_.finding();
  if (!finding) return;
  ImGui::SetClipboardText(format::printable(finding->explanation.fix).c_str());
  copied_ = workspace_.selection().finding;
}

void FindingTab::add_site(const analysis::Site& site, bool names_queue) {
  const analysis::Command& command = site.command;
  const History& history = workspace_.history;
  const StepIndex step = history.step_of(command);
  const Links links{workspace_, page_};

  page_.entry(site.verb, kValueColumn);
  if (!command.type->is_call()) {
    page_.add("by the host, after ");
    links.call(command.call);
  } else if (step != kNoIndex) {
    links.step(step);
  } else {
    links.call(command.call).page.add(fmt::format(" {}", name_of(command)));
  }
  if (command.queue != ObjectId::kNone && names_queue) {
    page_.dim(", on ");
    links.object(command.queue);
  }
  if (!site.what.empty()) page_.entry("", kValueColumn).add(shown(site.what));
  if (!site.layer.empty()) page_.entry("", kValueColumn).add(analysis::layer_words(site));
  links.stack(site.stack, 2, kValueColumn);
}

void FindingTab::add_edits(std::span<const analysis::Edit> edits) {
  constexpr size_t kMostShown = 4;
  if (edits.empty()) return;

  page_.line();
  for (const char* key = "edits"; const analysis::Edit& edit : edits.first(std::min(edits.size(), kMostShown))) {
    page_.entry(std::exchange(key, ""), kValueColumn);
    Links{workspace_, page_}.call(edit.call);
    page_.dim(edit.insertion ? (edit.insertion->subpasses ? "  gains a dependency" : "  gains a barrier before it")
                             : "  " + edit.member);
  }
  if (edits.size() > kMostShown)
    page_.entry("", kValueColumn).dim(fmt::format("and {} more like them", edits.size() - kMostShown));
}

void FindingTab::add_repeats() {
  constexpr size_t kMostShown = 16;
  std::vector<Mark> repeats;
  uint64_t last_frame = 0;
  for (const Mark& mark : workspace_.index.marks) {
    if (mark.finding != workspace_.selection().finding || mark.step == kNoIndex) continue;
    const uint64_t frame = workspace_.index.frame_at(mark.step);
    if (std::exchange(last_frame, frame) != frame) repeats.push_back(mark);
    if (repeats.size() > kMostShown) break;
  }
  if (repeats.size() < 2) return;

  page_.entry("frames", kValueColumn);
  for (const Mark& mark : std::span(repeats).first(std::min(repeats.size(), kMostShown))) {
    page_.link(std::to_string(workspace_.history.frame_numbers[workspace_.index.frame_at(mark.step) - 1]),
               [this, mark] { workspace_.select_mark(mark); });
    page_.add("  ");
  }
  if (repeats.size() > kMostShown) page_.dim("…");
}

void FindingTab::describe(const Finding& finding) {
  const Look look = look_of(finding.severity);
  const Links links{workspace_, page_};
  page_.line().add(fmt::format("{} {}: ", look.mark, name_of(finding.severity)), look.colour, Face::kBold);
  page_.add(kind_words(finding), colours::kText, Face::kBold);
  if (finding.subject) {
    page_.add(" on ");
    links.region(finding.subject->region);
  }
  page_.line().dim(count_words(finding) + ". ");
  if (finding.severity != Severity::kAdvice) page_.dim(meaning_of(finding.certainty));

  page_.line();
  const bool has_two_queues = finding.first && finding.first->command.queue != finding.second.command.queue;
  if (finding.first) add_site(*finding.first, has_two_queues);
  add_site(finding.second, has_two_queues);

  page_.line().entry("why", kValueColumn);
  links.prose(finding.explanation.why);
  page_.entry("fix", kValueColumn);
  links.prose(finding.explanation.fix, colours::kWhite);
  add_edits(finding.explanation.edits);
  add_repeats();
}

void FindingTab::describe_capture() {
  const Document& document = workspace_.document;
  const std::vector<Finding>& findings = document.report().findings;
  if (!document.is_done()) {
    page_.heading("The analysis is still running");
    page_.line().dim("The other panes show the capture as far as it has come.");
    return;
  }

  const bool has_faults = !findings.empty() && findings.front().severity != Severity::kAdvice;
  page_.heading(has_faults ? "No finding is selected" : "✓ No errors and no warnings");
  if (!findings.empty()) {
    page_.line().dim(has_faults ? "Choose one under Findings, or " : "There is advice under Findings: ");
    page_.link(has_faults ? "see the worst" : "see the first", [this] { workspace_.select_finding(0); });
    page_.dim(".");
  }
  page_.line().dim("Select a command to see what is ordered before and after it. F1 lists the keys.");

  const format::Header& header = document.capture()->header();
  const History& history = workspace_.history;
  page_.heading("This capture").entry("program", kValueColumn + 1).add(shown(format::or_empty(header.program)));
  page_.entry("options", kValueColumn + 1);
  for (const char* word : elements(header.arguments, header.argument_count))
    page_.add(shown(format::or_empty(word)) + " ");
  for (const format::DeviceDescription& device : elements(header.devices, header.device_count))
    page_.entry("device", kValueColumn + 1).add(shown(device.properties.deviceName));
  for (const Lane& lane : workspace_.index.lanes) {
    Links{workspace_, page_.entry("queue", kValueColumn + 1)}.object(lane.queue);
    page_.dim(fmt::format(": {}, {}", format::count_of(lane.batches.size(), "submit"),
                          format::count_of(lane.barriers.size(), "barrier")));
  }
  page_.entry("objects", kValueColumn + 1).link(std::to_string(history.objects.size()), [this] {
    workspace_.show(Tab::kLifetimes);
  });
}

void FindingTab::draw() {
  const Finding* finding = workspace_.finding();
  if (page_.renew(workspace_.version())) {
    if (described_ != workspace_.selection().finding) page_.scroll_to_top();
    described_ = workspace_.selection().finding;
    finding ? describe(*finding) : describe_capture();

    const std::vector<std::string>& unchecked = workspace_.document.report().unchecked;
    if (!unchecked.empty()) page_.heading("Not checked in this capture");
    for (const std::string& each : unchecked) Links{workspace_, page_.entry("•", 1)}.prose(each, colours::kDim);
  }

  Rect rect = Rect::available();
  if (finding) {
    ImGui::SetCursorScreenPos(rect.cut_bottom(ImGui::GetFrameHeight()).min());
    if (ImGui::Button("Prove")) workspace_.show(Tab::kProof);
    if (ImGui::IsItemHovered()) tooltip("Replay both outcomes, and show them side by side");
    ImGui::SameLine();
    if (ImGui::Button(copied_ == workspace_.selection().finding ? "✓ Copied###copy" : "Copy the fix###copy"))
      copy_fix();
    ImGui::SameLine();
    if (ImGui::Button("Copy the finding")) {
      ImGui::SetClipboardText(as_text(*finding).c_str());
      copied_ = kNoIndex;
    }
    rect.cut_bottom(em(0.3F));
  }
  page_.draw(rect);
}

}  // namespace reprise::viewer
