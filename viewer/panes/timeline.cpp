#include "viewer/panes/timeline.h"

#include <fmt/core.h>

#include <utility>

#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

using analysis::Edge;
using analysis::Relation;

constexpr LegendEntry kLegend[] = {
    {colours::kBefore, "before it"},     {colours::kAfter, "after it"},      {colours::kUnordered, "unordered", "▨"},
    {colours::kBarrier, "barrier", "▼"}, {colours::kText, "semaphore", "→"}, {colours::kBlue, "fence", "→"},
    {colours::kYellow, "present", "→"},  {colours::kError, "finding", "✖"},
};

Colour colour_of(Edge::Kind kind) {
  if (kind == Edge::Kind::kSemaphore) return colours::kText;
  return kind == Edge::Kind::kHostWait ? colours::kBlue : colours::kYellow;
}

const char* words_for(Relation relation) {
  constexpr const char* kWords[] = {"\nIt is over before the selected command starts.",
                                    "\nIt starts after the selected command is over.",
                                    "\nNothing orders it with the selected command: they may overlap.", ""};
  return kWords[static_cast<size_t>(relation)];
}

}  // namespace

void TimelinePane::fit(double begin, double end) {
  axis_.fit(std::max(begin, 0.0), std::min<double>(end, std::max<size_t>(workspace_.history.steps.size(), 8)));
  fitted_span_ = axis_.span();
}

void TimelinePane::fit_frame() {
  const uint64_t frame = workspace_.history.frame_of(workspace_.time());
  const StepIndex begin = workspace_.index.frame_begin(frame);
  const StepIndex end = workspace_.index.frame_begin(frame + 1);

  // A program with no swapchain has a frame for each submit, which alone says little.
  constexpr double kLeastSpan = 100;
  const double margin = std::max(kLeastSpan - (end - begin), 0.0) / 2;
  fit(begin - margin, end + margin);
}

void TimelinePane::fit_all() {
  fit(0, kNoIndex);
  fitted_span_ = 0;
}

std::pair<StepIndex, StepIndex> TimelinePane::ends_of_finding() const {
  const analysis::Finding* finding = workspace_.finding();
  if (!finding || !finding->first) return {kNoIndex, kNoIndex};

  for (const Mark& mark : workspace_.index.marks_at(workspace_.selection().step)) {
    if (mark.finding == workspace_.selection().finding) return {mark.first, mark.step};
  }
  // What the host does between its steps, such as a write to memory, is shown at the next of them.
  const auto step_of = [&](const analysis::Command& command) {
    const StepIndex own = workspace_.history.step_of(command);
    const StepIndex step = own != kNoIndex ? own : workspace_.index.first_step_from(command.call);
    return step < workspace_.history.steps.size() ? step : kNoIndex;
  };
  return {step_of(finding->first->command), step_of(finding->second.command)};
}

void TimelinePane::follow_selection() {
  const Selection before = std::exchange(followed_, workspace_.selection());
  if (followed_.call == before.call && followed_.step == before.step && followed_.finding == before.finding) return;

  const double here = workspace_.moment() == kNoIndex ? 0 : workspace_.moment();
  const auto [first, second] = ends_of_finding();
  const bool is_zoomed_by_user = std::abs(axis_.span() - fitted_span_) > 1e-3;
  if (followed_.finding != before.finding && first != kNoIndex && second != kNoIndex) {
    const double margin = std::max(0.5 * std::abs(1.0 * second - first), 40.0);
    fit(std::min(first, second) - margin, std::max(first, second) + margin);
  } else if (before.call == CallIndex::kNone || (!is_zoomed_by_user && (here < axis_.begin || here >= axis_.end))) {
    fit_frame();
  }
  axis_.reveal(here);
}

// The host's lane is the first, and half as high.
Rect TimelinePane::lane_rect(uint32_t lane) const {
  const float height = area_.height() / (workspace_.index.lanes.size() + 0.55F);
  const float top = lane == kNoIndex ? 0 : (lane + 0.55F) * height;
  const float bottom = lane == kNoIndex ? 0.55F * height : top + height;
  return {area_.left, std::round(area_.top + top), area_.right, std::round(area_.top + bottom) - 2};
}

Rect TimelinePane::strip_of(uint32_t lane) const {
  Rect rect = lane_rect(lane);
  if (lane != kNoIndex && rect.height() > em(2.2F)) rect.cut_top(em(1.2F));
  return rect.inset(0, em(0.15F));
}

ImVec2 TimelinePane::point_of(StepIndex step, double along) const {
  return {axis_.x_of(step + along, area_), strip_of(workspace_.index.lane_of(step)).middle().y};
}

Colour TimelinePane::colour_of(StepIndex step) const {
  constexpr Colour kColours[] = {colours::kBefore, colours::kAfter, colours::kUnordered, colours::kIdle};
  const StepIndex selected = workspace_.selection().step;
  if (step == selected) return colours::kWhite;
  return selected == kNoIndex ? colours::kIdle
                              : kColours[static_cast<size_t>(workspace_.history.relation(selected, step))];
}

void TimelinePane::draw() {
  follow_selection();
  if (ImGui::Button("Frame")) fit_frame();
  if (ImGui::IsItemHovered()) tooltip("Fit the selected frame (F)");
  ImGui::SameLine(0, 1);
  if (ImGui::Button("All")) fit_all();
  if (ImGui::IsItemHovered()) tooltip("Fit the whole capture (Shift+F)");
  ImGui::SameLine(0, em(1));

  const History& history = workspace_.history;
  Rect legend = reserve(ImGui::GetFrameHeight());
  const bool has_order = workspace_.selection().step != kNoIndex && history.can_be_ordered(workspace_.selection().step);
  if (!has_order) legend.left = draw_text(legend, "Select work to see its order.", colours::kText).right + em(0.8F);
  draw_legend(legend, std::span(kLegend).subspan(has_order ? 0 : 3));
  if (history.steps.empty()) return draw_notice("Nothing is submitted to a queue.");

  area_ = Rect::available();
  const std::vector<Lane>& lanes = workspace_.index.lanes;
  float widest = em(3);
  for (const Lane& lane : lanes) widest = std::max(widest, width_of(short_name(history, lane.queue)));
  const Rect names = area_.cut_left(std::min(widest, em(10)) + em(0.6F));
  axis_.follow_mouse(area_, history.steps.size(), false);
  const Rect whole = area_;
  const Rect ruler = area_.cut_top(em(1.2F));

  for (uint32_t lane = kNoIndex; lane != lanes.size(); ++lane) {
    const Rect name = lane_rect(lane).between(names.left, names.right - em(0.3F));
    fill(lane_rect(lane), colours::kWindow);
    if (lane == kNoIndex) {
      draw_text(name, "Host", colours::kDim);
      continue;
    }
    const ObjectId queue = lanes[lane].queue;
    draw_text(name, short_name(history, queue), colours::kLink);
    if (name.is_hovered())
      tooltip(fmt::format("{}, of family {}", full_name(history, queue), history.object(queue)->family));
    if (name.is_clicked()) workspace_.follow_object(queue);
  }

  const Clip clip(whole);
  pointed_ = kNoIndex;
  pointed_distance_ = em(0.6F);
  draw_frames(ruler);
  draw_host();
  for (uint32_t lane = 0; lane < lanes.size(); ++lane) draw_lane(lane);
  draw_edges();
  if (const StepIndex here = workspace_.moment(); here != kNoIndex) {
    const float x = axis_.x_of(here + (workspace_.selection().step == kNoIndex ? 1 : 0.5), area_);
    fill(area_.between(x, x + 1), faded(colours::kWhite, 0.6F));
  }
  answer_pointer();
  draw_findings();
  draw_missing_edge();
}

void TimelinePane::draw_frames(const Rect& ruler) {
  const Index& index = workspace_.index;
  const double last_step = workspace_.history.steps.size() - 1;
  const uint64_t first = index.frame_at(std::clamp(axis_.begin, 0.0, last_step));
  const uint64_t last = index.frame_at(std::clamp(axis_.end, 0.0, last_step));

  const uint64_t stride = round_stride((last - first) * em(8) / std::max(ruler.width(), 1.0F));
  for (uint64_t frame = std::max<uint64_t>(first / stride * stride, 1); frame <= last;
       frame = frame / stride * stride + stride) {
    const Rect span = axis_.bar(index.frame_begin(frame), index.frame_begin(frame / stride * stride + stride), ruler);
    fill({span.left, ruler.top, span.left + 1, area_.bottom}, colours::kRule);
    draw_text(span.between(std::max(span.left, ruler.left) + em(0.3F), span.right),
              frame_name(workspace_.history.frame_numbers[frame - 1]), colours::kDim);
  }
}

void TimelinePane::draw_step(StepIndex step, const Rect& strip, bool is_barrier) {
  Rect bar = axis_.bar(step, step + 1, strip);
  if (bar.width() > 3) bar.right -= 1;

  const Colour colour = colour_of(step);
  if (is_barrier) {
    const float x = bar.middle().x;
    const float half = em(0.3F);
    const Colour shown = colour == colours::kWhite ? colour : colours::kBarrier;
    if (axis_.span() < strip.width()) fill(strip.between(x - 0.5F, x + 0.5F), shown);
    ImGui::GetWindowDrawList()->AddTriangleFilled({x - half, strip.top}, {x + half, strip.top},
                                                  {x, strip.top + 1.5F * half}, shown);
  } else if (colour == colours::kUnordered) {
    // Broken, so that it differs by more than its colour.
    for (int part = 0; part < 3; ++part) {
      const float top = std::round(bar.top + part * 0.37F * bar.height());
      fill({bar.left, top, bar.right, top + std::round(0.26F * bar.height())}, colour);
    }
  } else {
    fill(bar, colour);
  }
  if (!is_barrier && bar.width() > em(4)) {
    const std::string_view name = command_name(workspace_.history, workspace_.history.steps[step].call);
    fill(bar, colour);
    draw_text(bar.inset(em(0.2F), 0), name.substr(name.starts_with("vkCmd") ? 5 : 2), colours::kWindow);
  }

  const ImVec2 mouse = ImGui::GetMousePos();
  const float distance = std::max({bar.left - mouse.x, mouse.x - bar.right, 0.0F});
  if (mouse.y >= strip.top && mouse.y < strip.bottom && distance < pointed_distance_) {
    pointed_ = step;
    pointed_distance_ = distance;
  }
}

void TimelinePane::draw_host() {
  const Rect strip = strip_of(kNoIndex);
  for_each_in_sight(workspace_.history.host_steps, std::identity(), axis_, strip, 1,
                    [&](StepIndex step) { draw_step(step, strip, false); });
}

void TimelinePane::draw_lane(uint32_t index) {
  const History& history = workspace_.history;
  const Lane& lane = workspace_.index.lanes[index];
  const Rect whole = lane_rect(index);
  const Rect strip = strip_of(index);
  const auto begin_of = [&](uint32_t scope) { return history.scopes[scope].begin; };

  for_each_in_sight(lane.batches, begin_of, axis_, whole, kSpans, [&](uint32_t scope) {
    const Rect bar = axis_.bar(begin_of(scope), history.scopes[scope].end, whole);
    fill(bar, colours::kRaised);
    // Where no command is near, the pointer means the one under it, however slight.
    if (bar.is_hovered() && pointed_ == kNoIndex) {
      pointed_ = std::clamp<double>(axis_.place_at(ImGui::GetMousePos().x, whole), begin_of(scope),
                                    history.scopes[scope].end - 1);
    }
  });

  const Rect labels{whole.left, whole.top + 1, whole.right, strip.top - 1};
  for_each_in_sight(lane.groups, begin_of, axis_, whole, kSpans, [&](uint32_t scope) {
    Rect bar = axis_.bar(begin_of(scope), history.scopes[scope].end, labels);
    bar = bar.between(std::max(bar.left, whole.left), std::min(bar.right - 1, whole.right));
    if (bar.width() < 2 || bar.height() < em(0.9F)) return;
    fill(bar, colours::kRule, em(0.15F));
    if (bar.width() > em(2))
      draw_text(bar.inset(em(0.2F), 0), scope_name(history, history.scopes[scope]), colours::kText);
  });

  for_each_in_sight(lane.work, std::identity(), axis_, strip, 1,
                    [&](StepIndex step) { draw_step(step, strip, false); });
  for_each_in_sight(lane.barriers, std::identity(), axis_, strip, em(0.3F),
                    [&](StepIndex step) { draw_step(step, strip, true); });
  if (const StepIndex selected = workspace_.selection().step;
      selected != kNoIndex && workspace_.index.lane_of(selected) == index) {
    draw_step(selected, strip, std::ranges::binary_search(lane.barriers, selected));
  }
}

void TimelinePane::draw_edges() {
  // More than these would hide the work, and tell nothing.
  constexpr ptrdiff_t kMostEdges = 150;
  const PagedDeque<Edge>& edges = workspace_.history.edges;
  const auto from = [&](double place) {
    return std::ranges::partition_point(edges, [&](const Edge& edge) { return edge.to < place; });
  };
  const auto first = from(axis_.begin);
  if (from(axis_.end) - first > kMostEdges) return;

  const analysis::BatchRecord* batch =
      workspace_.selection().step == kNoIndex ? nullptr : workspace_.history.batch_of(workspace_.selection().step);
  const auto is_selected = [&](StepIndex step) {
    return step == workspace_.selection().step || (batch && workspace_.history.batch_of(step) == batch);
  };
  for (auto edge = first; edge != edges.end() && edge - first < 2 * kMostEdges; ++edge) {
    const bool is_stressed = is_selected(edge->from) || is_selected(edge->to);
    if (edge->to >= axis_.end && !is_stressed) continue;
    const float opacity = is_stressed ? 1 : 0.45F;
    draw_arrow(point_of(edge->from, 0.9), point_of(edge->to, 0.1), faded(viewer::colour_of(edge->kind), opacity));
  }
}

void TimelinePane::draw_findings() {
  for_each_in_sight(workspace_.index.marks, std::mem_fn(&Mark::step), axis_, area_, em(0.8F), [&](const Mark& mark) {
    if (mark.step == kNoIndex) return;
    const Rect strip = strip_of(workspace_.index.lane_of(mark.step));
    draw_mark(workspace_, workspace_.index.marks_at(mark.step).front(), point_of(mark.step, 0.5).x,
              {strip.left, strip.bottom - em(0.7F), strip.right, strip.bottom});
  });
}

void TimelinePane::draw_missing_edge() {
  const auto [first, second] = ends_of_finding();
  if (first == kNoIndex || second == kNoIndex || workspace_.finding()->kind >= analysis::Kind::kLeak) return;

  // Within one lane it goes round, above the commands between.
  const ImVec2 from = point_of(first, 0.5);
  const ImVec2 to = point_of(second, 0.5);
  const Colour colour = look_of(workspace_.finding()->severity).colour;
  ImVec2 middle((from.x + to.x) / 2, (from.y + to.y) / 2);
  if (from.y == to.y) {
    middle.y = lane_rect(workspace_.index.lane_of(first)).top - em(0.3F);
    draw_dashes(from, {from.x, middle.y}, colour);
    draw_dashes({from.x, middle.y}, {to.x, middle.y}, colour);
  }
  draw_arrow(from.y == to.y ? ImVec2(to.x, middle.y) : from, to, colour, true);
  ImGui::GetWindowDrawList()->AddCircleFilled(from, em(0.25F), colour);

  const bool is_mismatch = workspace_.finding()->kind == analysis::Kind::kLayoutMismatch;
  const std::string_view words = is_mismatch ? "no transition" : "missing";
  const float half = width_of(words) / 2 + em(0.3F);
  if (middle.x < area_.left || middle.x > area_.right) return;
  if (std::abs(to.x - from.x) < 2 * half + em(1)) middle.x = std::min(from.x, to.x) - half - em(0.4F);
  const Rect label{middle.x - half, middle.y - em(0.6F), middle.x + half, middle.y + em(0.6F)};
  fill(label, colour, em(0.2F));
  draw_text(label, words, colours::kWindow, Face::kPlain, 0.5F);
}

void TimelinePane::answer_pointer() {
  if (pointed_ == kNoIndex || !area_.is_hovered()) return;

  const History& history = workspace_.history;
  const StepIndex selected = workspace_.selection().step;
  const std::string labels = labels_around(history, pointed_);
  tooltip(call_words(history, history.steps[pointed_].call) + (labels.empty() ? "" : " in " + labels) +
          (selected == kNoIndex ? "" : words_for(history.relation(selected, pointed_))));
  if (area_.is_clicked()) {
    workspace_.select_step(pointed_);
    followed_ = workspace_.selection();
  }
}

}  // namespace reprise::viewer
