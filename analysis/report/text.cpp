#include <fmt/format.h>

#include <algorithm>

#include "analysis/report/report.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"

namespace reprise::analysis {
namespace {

using format::count_of;
using format::printable;

class TextWriter {
 public:
  explicit TextWriter(bool is_coloured) : is_coloured_(is_coloured) {}

  void add(const Finding& finding);
  void add_summary(const Report& report);
  std::string take() { return std::move(text_); }

 private:
  // The columns of a site's line, but for the last.
  using Cells = std::array<std::string, 3>;

  static Cells cells_of(const Site& site, bool names_queue);
  void add_sites(const Finding& finding);
  void add_stack(std::span<const SourceFrame> stack);
  void add_line(std::string_view heading, std::string_view rest);
  std::string styled(const char* code, std::string_view text) const {
    return is_coloured_ ? fmt::format("\033[{}m{}\033[0m", code, text) : std::string(text);
  }

  const bool is_coloured_;
  std::string text_;
};

void TextWriter::add(const Finding& finding) {
  constexpr const char* kColours[] = {"1;31", "1;33", "1;36"};
  std::string title = kind_words(finding);
  if (finding.subject) title += " on " + printable(finding.subject->words());

  text_ += fmt::format("{} {}, {}\n",
                       styled(kColours[static_cast<size_t>(finding.severity)],
                              fmt::format("{}[{}]:", name_of(finding.severity), finding.number)),
                       styled("1", title), count_words(finding));
  add_sites(finding);
  add_line("why", printable(finding.explanation.why));
  add_line("fix", printable(finding.explanation.fix));
  text_ += '\n';
}

TextWriter::Cells TextWriter::cells_of(const Site& site, bool names_queue) {
  const Command& command = site.command;
  std::string place;
  if (const auto labels = command.labels(); !labels.empty())
    place = fmt::format("in \"{}\"", printable(fmt::format("{}", fmt::join(labels, " / "))));
  if (names_queue) place += fmt::format("{}on queue {}", place.empty() ? "" : " ", number(command.queue));
  return {fmt::format("{}call {}", command.type->is_call() ? "" : "after ", number(command.call)), name_of(command),
          place};
}

void TextWriter::add_sites(const Finding& finding) {
  std::vector<const Site*> sites = {&finding.second};
  if (finding.first) sites.insert(sites.begin(), &*finding.first);
  const auto queue_of = [](const Site* site) { return site->command.queue; };
  const bool has_two_queues =
      queue_of(sites.front()) != queue_of(sites.back()) && std::ranges::count(sites, ObjectId::kNone, queue_of) == 0;

  std::vector<Cells> rows;
  rows.reserve(sites.size());
  for (const Site* site : sites) rows.push_back(cells_of(*site, has_two_queues));
  for (size_t row = 0; row < rows.size(); ++row) {
    std::string line;
    for (size_t column = 0; column < rows[row].size(); ++column) {
      const size_t width = std::max(rows.front()[column].size(), rows.back()[column].size());
      if (width != 0) line += fmt::format("{:{}}  ", rows[row][column], width);
    }
    line += sites[row]->what;
    add_line(sites[row]->verb, line.erase(line.find_last_not_of(' ') + 1));

    if (!sites[row]->layer.empty()) add_line("", layer_words(*sites[row]));
    add_stack(sites[row]->stack);
  }
}

// The innermost line is often only in a wrapper.
void TextWriter::add_stack(std::span<const SourceFrame> stack) {
  constexpr int kMostFrames = 3;
  int shown = 0;
  for (const SourceFrame& frame : stack) {
    if (frame.file.empty() || shown == kMostFrames) continue;
    const std::string line = fmt::format("{} {}:{}{}{}", shown++ == 0 ? "at" : "from", frame.file, frame.line,
                                         frame.function.empty() ? "" : " in ", without_parameters(frame.function));
    add_line("", styled("2", printable(line)));
  }
}

void TextWriter::add_line(std::string_view heading, std::string_view rest) {
  text_ += fmt::format("  {} {}\n", styled("34", fmt::format("{:9}", heading)), rest);
}

void TextWriter::add_summary(const Report& report) {
  for (const state::DeviceLoss& loss : report.device_losses)
    text_ += fmt::format("{}\n", fmt::join(loss.lines(), "\n"));
  for (const std::string& each : report.unchecked)
    text_ += fmt::format("{} {}\n", styled("1", "unchecked:"), printable(each));

  const auto count = [&](Severity severity) {
    return std::ranges::count(report.findings, severity, &Finding::severity);
  };
  text_ += fmt::format("{}, {}, {} of advice\n", count_of(count(Severity::kError), "error"),
                       count_of(count(Severity::kWarning), "warning"), count_of(count(Severity::kAdvice), "piece"));
}

}  // namespace

std::string kind_words(const Finding& finding) {
  const bool is_plain = finding.certainty == Certainty::kCertain || finding.severity == Severity::kAdvice;
  return is_plain ? name_of(finding.kind) : fmt::format("{} {}", name_of(finding.certainty), name_of(finding.kind));
}

std::string count_words(const Finding& finding) {
  const uint64_t frame = finding.second.command.frame;
  return finding.count == 1 ? fmt::format("in frame {}", frame)
                            : fmt::format("{} times from frame {}", finding.count, frame);
}

std::string layer_words(const Site& site) {
  return fmt::format("by the layer {}, not by the program", printable(site.layer));
}

std::string_view without_parameters(std::string_view function) {
  int depth = 0;
  for (size_t end = function.rfind(')') + 1; end-- > 0;) {
    depth += function[end] == ')' ? 1 : function[end] == '(' ? -1 : 0;
    if (depth == 0) return function.substr(0, end).ends_with("operator") ? function : function.substr(0, end);
  }
  return function;
}

const SourceFrame* source_of(const Site& site) {
  const auto found = std::ranges::find_if(site.stack, [](const SourceFrame& frame) { return !frame.file.empty(); });
  return found == site.stack.end() ? nullptr : &*found;
}

const char* name_of(const Command& command) {
  return command.type->is_call() ? command.type->name() : "host";
}

std::string as_text(const Finding& finding) {
  TextWriter writer(false);
  writer.add(finding);
  return writer.take();
}

std::string as_text(const Report& report, bool is_coloured) {
  TextWriter writer(is_coloured);
  for (const Finding& finding : report.findings) writer.add(finding);
  writer.add_summary(report);
  return writer.take();
}

}  // namespace reprise::analysis
