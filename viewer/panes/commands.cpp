#include "viewer/panes/commands.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "format/text/quantities.h"
#include "viewer/model/parameters.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

constexpr std::chrono::milliseconds kTimeToSpare(2);

// 0 for a text that is not a number.
uint64_t as_number(std::string_view text) {
  uint64_t value = 0;
  return std::from_chars(text.begin(), text.end(), value).ptr == text.end() ? value : 0;
}

// The names and objects that a call has, or else its numbers.
std::string summarize(const History& history, const format::Record& record) {
  constexpr size_t kMostParts = 4;
  std::vector<std::string> named;
  std::vector<std::string> numbers;
  const std::vector<Parameter> parameters = parameters_of(record, kMostParts);

  // The first is the command buffer or the device.
  for (const Parameter& each : std::span(parameters).subspan(std::min<size_t>(parameters.size(), 1))) {
    const ObjectRecord* object = history.object(each.object);
    const bool is_layout = object && object->type == VK_OBJECT_TYPE_PIPELINE_LAYOUT && object->created != record.call;
    if (object && !is_layout) named.push_back(short_name(history, each.object));
    if (each.kind == Parameter::Kind::kString) named.push_back(shown(std::string_view(each.value).substr(0, 200)));
    if (each.kind == Parameter::Kind::kNumber && each.depth == 0) numbers.push_back(each.value);
  }
  named.erase(std::unique(named.begin(), named.end()), named.end());

  std::string text;
  const bool is_work = record.type->has(format::RecordType::kRunsShaders);
  if (named.empty() && is_work) named = numbers;
  if (named.empty() && category_of(record.id()) == Category::kBarrier) return "global";
  for (size_t i = 0; i < std::min(named.size(), kMostParts + 1); ++i) text += (i == 0 ? "" : ", ") + named[i];
  return text;
}

Colour colour_of(Category category) {
  constexpr Colour kColours[] = {colours::kDim, colours::kText, colours::kBarrier};
  return kColours[static_cast<size_t>(category)];
}

}  // namespace

void CommandsPane::set_order(bool shows_calls) {
  prefers_calls_ = shows_calls;
  is_forced_to_calls_ = false;
  if (!shows_calls && workspace_.selection().step == kNoIndex && !workspace_.history.steps.empty())
    workspace_.select_step(workspace_.moment() == kNoIndex ? 0 : workspace_.moment());
  revealed_ = 0;
}

void CommandsPane::step(int way) {
  const History& history = workspace_.history;
  const Selection& selection = workspace_.selection();
  const uint64_t here = shows_calls() ? number(selection.call) : selection.step;
  uint64_t next = here + way;

  if (search_) {
    const std::vector<uint32_t>& hits = search_->hits();
    const auto found = way > 0 ? std::ranges::upper_bound(hits, here) : std::ranges::lower_bound(hits, here);
    if (found == (way > 0 ? hits.end() : hits.begin())) return;
    next = way > 0 ? *found : found[-1];
  } else if (!shows_calls() && next < history.steps.size() && outline_.node_of(next) == outline_.node_of(here)) {
    next += way;
  }

  if (shows_calls()) {
    prefers_calls_ = true;
    workspace_.select_call(CallIndex{next});
  } else if (next < history.steps.size()) {
    workspace_.select_step(next);
  }
}

void CommandsPane::draw_controls() {
  constexpr const char* kOrders[] = {"Tree", "Call order"};
  if (int order = shows_calls() ? 1 : 0; choice(kOrders, order)) set_order(order == 1);

  if (std::exchange(wants_focus_, false)) ImGui::SetKeyboardFocusHere();
  search_box("##search", "Search, or call number", text_, -em(7));
  const uint64_t call = as_number(text_);
  if (call != 0 && ImGui::IsItemDeactivated() && ImGui::IsKeyDown(ImGui::GetKeyIndex(ImGuiKey_Enter)) &&
      call <= workspace_.history.calls.size()) {
    workspace_.select_call(CallIndex{call});
    text_.clear();
  }

  ImGui::SameLine();
  ImGui::SetNextItemWidth(-FLT_MIN);
  ImGui::Combo("##filter", &filter_, "All\0Work\0Barriers\0");
}

void CommandsPane::update_search() {
  const Query query{text_, filter_ == 0 ? std::nullopt : std::optional(static_cast<Category>(filter_)), shows_calls()};
  const bool is_wanted = (!text_.empty() || filter_ != 0) && as_number(text_) == 0;
  if (is_wanted ? !search_ || search_->query() != query : search_.has_value()) {
    search_.reset();
    if (is_wanted) search_.emplace(workspace_.history, query);
    revealed_ = 0;
  }
  is_searching_ = search_ && !search_->go_on(Deadline::clock::now() + kTimeToSpare);
  workspace_.is_busy |= is_searching_;
}

void CommandsPane::reveal_selection() {
  const Selection& selection = workspace_.selection();
  const uint64_t here = shows_calls() ? number(selection.call) : selection.step;
  if (search_) {
    rows_.reveal(std::ranges::lower_bound(search_->hits(), here) - search_->hits().begin());
  } else {
    rows_.reveal(shows_calls() ? here - 1 : outline_.reveal(selection.step));
  }
}

void CommandsPane::draw() {
  draw_controls();
  if (revealed_ != workspace_.version()) is_forced_to_calls_ = workspace_.selection().step == kNoIndex;
  update_search();
  if (std::exchange(revealed_, workspace_.version()) != workspace_.version()) reveal_selection();
  deadline_ = Deadline::clock::now() + kTimeToSpare;

  const History& history = workspace_.history;
  Rect rect = Rect::available();
  if (const uint64_t call = as_number(text_); call != 0) {
    if (call > history.calls.size())
      return draw_notice(fmt::format("The calls are numbered from 1 to {}.", history.calls.size()));
    draw_command(CallIndex{call}, kNoIndex, 0, rect.cut_top(row_height()));
  } else if (search_) {
    const std::vector<uint32_t>& hits = search_->hits();
    if (hits.empty()) return draw_notice(is_searching_ ? "Searching…" : "No command matches.");

    draw_text(rect.cut_top(row_height()), format::count_of(hits.size(), "command") + (is_searching_ ? " so far" : ""),
              colours::kDim);
    rows_.draw(rect, hits.size(), row_height(), [&](uint64_t row, const Rect& place) {
      if (search_->query().is_of_calls) return draw_command(CallIndex{hits[row]}, kNoIndex, 0, place);
      draw_command(history.steps[hits[row]].call, hits[row], 0, place);
    });
  } else if (shows_calls()) {
    rows_.draw(rect, history.calls.size(), row_height(),
               [&](uint64_t row, const Rect& place) { draw_command(CallIndex{row + 1}, kNoIndex, 0, place); });
  } else {
    outline_.update();
    rows_.draw(rect, outline_.size(), row_height(),
               [&](uint64_t row, const Rect& place) { draw_node(outline_.at(row), place); });
  }
}

// The rows must not move under the pointer.
void CommandsPane::select_in_place(CallIndex call, StepIndex step) {
  outline_.keep();
  if (step == kNoIndex) {
    prefers_calls_ |= is_forced_to_calls_;
    workspace_.select_call(call);
  } else {
    workspace_.select_step(step);
  }
  if (as_number(text_) == 0) revealed_ = workspace_.version();
}

void CommandsPane::draw_node(const Outline::Row& row, Rect rect) {
  const History& history = workspace_.history;
  const Outline::Node node = row.node;
  if (node.kind == Outline::Kind::kStep)
    return draw_command(history.steps[node.index].call, node.index, row.depth, rect);

  const Scope* scope = node.kind == Outline::Kind::kScope ? &history.scopes[node.index] : nullptr;
  const bool is_batch = scope && scope->kind == Scope::Kind::kBatch;
  const StepIndex selected = workspace_.selection().step;
  if (row_background(rect, selected != kNoIndex && outline_.node_of(selected) == node)) {
    outline_.toggle(node);
    if (is_batch) select_in_place({}, scope->begin);
  }

  // A closed node shows the worst finding that it holds.
  const Index& index = workspace_.index;
  const StepIndex begin = scope ? scope->begin : index.frame_begin(node.index);
  const StepIndex end = scope ? scope->end : index.frame_begin(node.index + 1);
  uint32_t worst = kNoIndex;
  for (auto mark = std::ranges::lower_bound(index.marks, begin, {}, &Mark::step);
       !outline_.is_open(node) && mark != index.marks.end() && mark->step < end; ++mark) {
    worst = std::min(worst, mark->finding);
  }

  rect.cut_left(em(0.6F * row.depth));
  draw_text(rect.cut_left(em(1.1F)), outline_.is_open(node) ? "▾" : "▸", colours::kDim, Face::kPlain, 0.5F);
  if (is_batch) {
    const std::string call = std::to_string(number(history.batches[scope->batch].submit));
    draw_text(rect.cut_right(width_of(call) + em(0.5F)), call, colours::kDim, Face::kPlain, 1);
  }
  if (worst != kNoIndex) {
    const Look look = look_of(workspace_.document.report().findings[worst].severity);
    draw_text(rect.cut_right(em(1.2F)), look.mark, look.colour, Face::kPlain, 0.5F);
  }
  const bool is_bold = !scope || scope->kind == Scope::Kind::kLabel;
  const uint64_t number = scope ? 0 : history.frame_numbers[node.index - 1];
  const std::string frame =
      number > workspace_.document.capture()->last_frame() ? "After the last frame" : frame_name(number);
  draw_text(rect, scope ? scope_name(history, *scope) : frame, colours::kText, is_bold ? Face::kBold : Face::kPlain);
}

void CommandsPane::draw_command(CallIndex call, StepIndex step, int depth, Rect rect) {
  const History& history = workspace_.history;
  const Selection& selection = workspace_.selection();
  const Rect whole = rect;
  if (row_background(rect, step == kNoIndex ? selection.call == call : selection.step == step))
    select_in_place(call, step);

  const std::string index = std::to_string(number(call));
  if (step == kNoIndex) {
    const float widest = width_of(std::to_string(history.calls.size()));
    draw_text(rect.cut_left(widest + em(0.3F)), index, colours::kDim, Face::kPlain, 1);
    rect.cut_left(em(0.6F));
    draw_text(rect.cut_left(em(2)), fmt::format("T{}", history.call(call).thread), colours::kDim);
  } else {
    rect.cut_left(em(0.6F * depth + 0.5F));
    draw_text(rect.cut_right(width_of(index) + em(0.5F)), index, colours::kDim, Face::kPlain, 1);
  }
  if (const std::span<const Mark> marks = workspace_.index.marks_at(step); !marks.empty()) {
    const Look look = look_of(workspace_.document.report().findings[marks.front().finding].severity);
    draw_text(rect.cut_right(em(1.2F)), look.mark, look.colour, Face::kPlain, 0.5F);
  }

  const std::string& summary = summary_of(call);
  const bool is_recorded = format::record_type(history.call(call).id).has(format::RecordType::kRecording);
  const Colour colour =
      is_recorded || step != kNoIndex ? colour_of(category_of(history.call(call).id)) : colours::kText;
  rect.left = draw_text(rect, command_name(history, call), colour).right + em(0.5F);
  draw_text(rect, summary, faded(colours::kDim, 0.85F));
  if (whole.is_hovered() && width_of(summary) > rect.width()) {
    tooltip(fmt::format("{}, frame {}, thread {}\n{}", call_words(history, call),
                        history.frame_number_of(step == kNoIndex ? call : history.time_of(step)),
                        history.call(call).thread, summary));
  }
}

const std::string& CommandsPane::summary_of(CallIndex call) {
  constexpr size_t kMostSummaries = 5000;
  static const std::string kNotYet;
  if (const auto known = summaries_.find(call); known != summaries_.end()) return known->second;

  const format::Record* record = workspace_.reader.find(call, deadline_);
  if (!record && Deadline::clock::now() >= deadline_) {
    workspace_.is_busy = true;
    return kNotYet;
  }
  if (summaries_.size() == kMostSummaries) summaries_.clear();
  return summaries_[call] = record ? summarize(workspace_.history, *record) : "";
}

}  // namespace reprise::viewer
