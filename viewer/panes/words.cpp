#include "viewer/panes/words.h"

#include <fmt/core.h>

#include <charconv>

#include "analysis/report/report.h"
#include "format/text/quantities.h"

namespace reprise::viewer {
namespace {

std::string abridged(std::string_view raw) {
  constexpr size_t kLongest = 80;
  if (raw.size() <= kLongest) return shown(raw);

  size_t size = kLongest;
  while (size > kLongest - 3 && (raw[size] & 0xc0) == 0x80) --size;
  return shown(raw.substr(0, size)) + "…";
}

}  // namespace

std::string short_name(const History& history, ObjectId id) {
  const ObjectRecord* object = history.object(id);
  return object && !object->name.empty() ? abridged(object->name) : full_name(history, id);
}

std::string full_name(const History& history, ObjectId id) {
  const ObjectRecord* object = history.object(id);
  if (!object) return id == ObjectId::kNone ? "none" : "an unknown object";

  const std::string type = analysis::name_of(object->type);
  return object->name.empty() ? fmt::format("{} {}", type, number(id))
                              : fmt::format("{} \"{}\"", type, abridged(object->name));
}

const char* command_name(const History& history, CallIndex call) {
  return format::record_type(history.call(call).id).name();
}

std::string call_words(const History& history, CallIndex call) {
  return fmt::format("call {} {}", number(call), command_name(history, call));
}

std::string frame_name(uint64_t number) {
  return number == 0 ? "Snapshot" : fmt::format("Frame {}", number);
}

std::string scope_name(const History& history, const Scope& scope) {
  switch (scope.kind) {
    case Scope::Kind::kBatch: return "Submit to " + short_name(history, history.batches[scope.batch].queue);
    case Scope::Kind::kLabel: return history.texts[scope.text].empty() ? "\"\"" : abridged(history.texts[scope.text]);
    case Scope::Kind::kPass: return scope.subpass == 0 ? "Render pass" : fmt::format("Subpass {}", scope.subpass);
    default: return short_name(history, scope.object);
  }
}

std::string labels_around(const History& history, StepIndex step) {
  std::string path;
  for (uint32_t scope = history.steps[step].scope; scope != kNoIndex; scope = history.scopes[scope].parent) {
    if (history.scopes[scope].kind == Scope::Kind::kLabel)
      path.insert(0, scope_name(history, history.scopes[scope]) + (path.empty() ? "" : " / "));
  }
  return path;
}

std::string layout_words(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_MAX_ENUM ? "not known" : analysis::shortened(analysis::layout_name(layout));
}

std::string image_words(const ObjectRecord& image) {
  constexpr std::string_view kPrefix = "VK_FORMAT_";
  std::string text = format::name_of(image.format);
  if (text.starts_with(kPrefix)) text.erase(0, kPrefix.size());

  text += fmt::format(", {} × {}", image.extent.width, image.extent.height);
  if (image.extent.depth > 1) text += fmt::format(" × {}", image.extent.depth);
  if (image.whole.levelCount > 1) text += ", " + format::count_of(image.whole.levelCount, "mip");
  if (image.whole.layerCount > 1) text += ", " + format::count_of(image.whole.layerCount, "layer");
  return text;
}

std::string title_of(const analysis::Finding& finding) {
  return analysis::kind_words(finding) + (finding.subject ? " on " + shown(finding.subject->words()) : "");
}

std::string calls_of(const analysis::Finding& finding) {
  const std::string second = std::to_string(number(finding.second.command.call));
  return finding.first ? fmt::format("{}→{}", number(finding.first->command.call), second) : second;
}

Look look_of(analysis::Severity severity) {
  constexpr Look kLooks[] = {{colours::kError, "✖"}, {colours::kWarning, "▲"}, {colours::kDim, "●"}};
  return kLooks[static_cast<size_t>(severity)];
}

void draw_mark(Workspace& workspace, const Mark& mark, float x, const Rect& row) {
  const analysis::Finding& finding = workspace.document.report().findings[mark.finding];
  const Look look = look_of(finding.severity);
  const Rect place{x - em(0.5F), row.middle().y - em(0.5F), x + em(0.5F), row.middle().y + em(0.5F)};
  fill(place, colours::kWindow, em(0.5F));
  draw_text(place, look.mark, look.colour, Face::kPlain, 0.5F);
  if (place.is_hovered()) tooltip(title_of(finding));
  if (place.is_clicked()) workspace.select_mark(mark);
}

const Links& Links::call(CallIndex index, StepIndex step) const {
  page.link(fmt::format("call {}", number(index)), [&to = workspace, index, step] { to.follow_call(index, step); });
  return *this;
}

const Links& Links::step(StepIndex step) const {
  const History& history = workspace.history;
  call(history.steps[step].call, step).page.add(fmt::format(" {}", command_name(history, history.steps[step].call)));
  if (const std::string labels = labels_around(history, step); !labels.empty()) page.dim(" in " + labels);
  return *this;
}

const Links& Links::object(ObjectId id) const {
  if (workspace.history.object(id)) {
    page.link(full_name(workspace.history, id), [&to = workspace, id] { to.follow_object(id); });
  } else {
    page.dim(full_name(workspace.history, id));
  }
  return *this;
}

const Links& Links::region(const analysis::Region& region) const {
  object(region.resource);
  if (const std::string part = analysis::part_words(region); !part.empty()) page.dim(fmt::format(" ({})", part));
  return *this;
}

const Links& Links::prose(std::string_view text, Colour colour) const {
  constexpr std::string_view kWord = "call ";
  for (size_t at = text.find(kWord); at != std::string_view::npos; at = text.find(kWord, at)) {
    uint64_t index = 0;
    const char* end = std::from_chars(text.data() + at + kWord.size(), text.data() + text.size(), index).ptr;
    if (index == 0 || index > workspace.history.calls.size()) {
      ++at;
      continue;
    }
    page.add(shown(text.substr(0, at)), colour);
    call(CallIndex{index});
    text.remove_prefix(end - text.data());
    at = 0;
  }
  page.add(shown(text), colour);
  return *this;
}

void Links::findings(std::span<const Mark> marks) const {
  constexpr size_t kMost = 4;
  std::vector<uint32_t> listed;
  for (const Mark& mark : marks) {
    if (listed.size() == kMost || std::ranges::count(listed, mark.finding) != 0) continue;
    listed.push_back(mark.finding);

    const analysis::Finding& finding = workspace.document.report().findings[mark.finding];
    const Look look = look_of(finding.severity);
    page.line().add(fmt::format("{} ", look.mark), look.colour);
    page.link(analysis::kind_words(finding), [&to = workspace, mark] { to.select_mark(mark); });
    if (finding.subject) page.dim(" on " + short_name(workspace.history, mark.region.resource));
    page.dim(", " + calls_of(finding));
  }
}

void Links::stack(std::span<const analysis::SourceFrame> frames, size_t most, float column) const {
  const bool has_files = std::ranges::any_of(frames, [](const auto& frame) { return !frame.file.empty(); });
  for (const analysis::SourceFrame& frame : frames) {
    if (has_files && frame.file.empty()) continue;
    if (most-- == 0) return;

    const std::string& path = has_files ? frame.file : frame.module;
    const std::string file = shown(path.substr(path.rfind('/') + 1));
    const std::string line = has_files ? fmt::format(":{}", frame.line) : fmt::format("+{:#x}", frame.offset);
    page.entry("", column).add(file + line, colours::kText, Face::kCode);
    page.dim("  " + shown(analysis::without_parameters(frame.function)));
  }
}

}  // namespace reprise::viewer
