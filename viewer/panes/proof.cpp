#include "viewer/panes/proof.h"

#include <fmt/core.h>

#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

// Of the commands around the two that race.
constexpr ptrdiff_t kContext = 6;

constexpr Colour kRacerColours[] = {colours::kSky, colours::kOrange};

}  // namespace

const ShownProof* ProofTab::fetch() {
  const uint32_t finding = workspace_.selection().finding;
  try {
    if (!proofs_.contains(finding) && (!job_ || job_is_for_ != finding)) {
      job_is_for_ = finding;
      job_.emplace(workspace_.document.path(), finding + 1);
    }
  } catch (const std::exception& error) {
    proofs_[finding] = {.verdict = error.what()};
  }

  if (std::optional<ShownProof> proof = job_ ? job_->poll() : std::nullopt) {
    proofs_[job_is_for_] = std::move(*proof);
    job_.reset();
  }
  const auto found = proofs_.find(finding);
  workspace_.is_busy |= found == proofs_.end();
  return found == proofs_.end() ? nullptr : &found->second;
}

// What the host does to memory is placed at its next step.
StepIndex ProofTab::step_of(ExecutedCall executed) const {
  const History& history = workspace_.history;
  if (executed.submit == CallIndex::kNone)
    return std::min<StepIndex>(workspace_.index.first_step_from(executed.call), history.steps.size() - 1);

  for (const StepIndex step : history.steps_of(executed.call)) {
    if (history.time_of(step) == executed.submit) return step;
  }
  return kNoIndex;
}

void ProofTab::arrange(const ShownProof& proof) {
  const History& history = workspace_.history;
  const analysis::Finding& finding = *workspace_.finding();
  const analysis::Command* commands[] = {finding.first ? &finding.first->command : nullptr, &finding.second.command};
  for (int i = 0; i < 2; ++i) {
    racers_[i] = !proof.order.empty() ? step_of(proof.race[i])
                 : commands[i]        ? step_of({commands[i]->submit, commands[i]->call})
                                      : kNoIndex;
  }

  // Poison leaves the order as it is.
  std::vector<StepIndex>& other = orders_[1] = {};
  for (const ExecutedCall each : proof.order) other.push_back(step_of(each));
  const StepIndex last = racers_[1] == kNoIndex ? 0 : racers_[1];
  for (StepIndex step = last - std::min(last, 2000U);
       proof.order.empty() && step < std::min<size_t>(last + 100, history.steps.size()); ++step)
    other.push_back(step);

  const auto is_racer = [&](StepIndex step) { return step == racers_[0] || step == racers_[1]; };
  std::erase_if(other, [&](StepIndex step) {
    return step == kNoIndex ||
           (!is_racer(step) && category_of(history.call(history.steps[step].call).id) != Category::kWork);
  });
  // The trace has only the device's work.
  if (racers_[1] != kNoIndex && std::ranges::count(other, racers_[1]) == 0)
    other.insert(std::ranges::find(other, racers_[0]), racers_[1]);

  const auto first = std::ranges::find_if(other, is_racer);
  if (first != other.end()) {
    const auto end = std::find_if(other.rbegin(), other.rend(), is_racer).base();
    other = {first - std::min(kContext, first - other.begin()), end + std::min(kContext, other.end() - end)};
  }
  orders_[0] = other;
  std::ranges::sort(orders_[0]);

  lanes_.clear();
  for (const StepIndex step : orders_[0]) {
    if (std::ranges::count(lanes_, workspace_.index.lane_of(step)) == 0)
      lanes_.push_back(workspace_.index.lane_of(step));
  }
  lens_ = {};
}

void ProofTab::draw_order(const std::vector<StepIndex>& order, Rect rect, bool is_poisoned) {
  const History& history = workspace_.history;
  const Rect names = rect.cut_left(std::min(em(7), rect.width() / 3));
  const Axis axis{0, std::max<double>(order.size(), 1)};
  const auto row_of = [&](uint32_t lane) {
    const float top = rect.top + em(1.3F) * (std::ranges::find(lanes_, lane) - lanes_.begin());
    return Rect{rect.left, top, rect.right, top + em(1.2F)};
  };
  for (const uint32_t lane : lanes_) {
    fill(row_of(lane), colours::kWindow);
    draw_text(row_of(lane).between(names.left, names.right - 2),
              lane == kNoIndex ? "Host" : short_name(history, workspace_.index.lanes[lane].queue), colours::kDim);
  }

  // The two that race come last, and are wide enough for their marks.
  for (const bool draws_racers : {false, true}) {
    for (size_t place = 0; place < order.size(); ++place) {
      const StepIndex step = order[place];
      const size_t racer = std::ranges::find(racers_, step) - racers_;
      if ((racer < 2) != draws_racers) continue;

      Rect bar = axis.bar(place, place + 0.85, row_of(workspace_.index.lane_of(step)));
      if (draws_racers) bar = bar.inset(std::min((bar.width() - em(1)) / 2, 0.0F), 0);
      fill(bar, draws_racers ? kRacerColours[racer] : colours::kIdle);
      if (draws_racers) draw_text(bar, racer == 0 ? "1" : "2", colours::kWindow, Face::kBold, 0.5F);
      if (draws_racers && is_poisoned) outline(bar.inset(-1, -1), colours::kError);
      if (bar.is_hovered()) tooltip(call_words(history, history.steps[step].call));
      if (bar.is_clicked()) workspace_.select_step(step);
    }
  }
}

void ProofTab::draw_contents(const ShownProof& proof, const Rect& rect) {
  if (!proof.difference) return bytes_.draw(rect, proof.contents[0].get(), proof.contents[1].get(), 0);

  Rect rest = rect;
  for (int side = 0; side < 2; ++side) {
    const Rect place = rest.cut_left((rect.width() - em(0.5F)) / 2);
    rest.cut_left(em(0.5F));
    const Fetcher::Answer& picture = side == 1 && shows_difference_ ? proof.difference : proof.contents[side];
    lens_.follow_mouse(place, picture->extent);
    pictures_[side].draw(place.inset(1, 1), picture, {}, lens_, false);
  }
}

void ProofTab::draw() {
  if (!workspace_.finding()) return draw_notice("Select a finding, to see the two pictures that it can produce.");
  const ShownProof* proof = fetch();
  if (!proof) return draw_notice("Replaying both outcomes…");
  if (!proof->is_proved) return draw_notice(shown(proof->verdict), colours::kText);
  if (arranged_ != proof) arrange(*(arranged_ = proof));

  if (!proof->difference) {
    bytes_.draw_controls();
  } else if (toggle("Difference", shows_difference_)) {
    shows_difference_ = !shows_difference_;
  }
  ImGui::SameLine();
  draw_text(reserve(ImGui::GetFrameHeight()), shown(proof->verdict) + " " + proof->cure, colours::kText);

  Rect rect = Rect::available();
  const LegendEntry legend[] = {{kRacerColours[0], "the first command", "1"},
                                {kRacerColours[1], "the second", "2"},
                                {colours::kIdle, "other work, in the order in which it ran"}};
  draw_legend(rect.cut_bottom(row_height()), legend);
  Rect titles = rect.cut_top(em(1.4F));
  Rect orders = rect.cut_bottom(em(1.3F) * lanes_.size());
  rect.cut_bottom(em(0.3F));
  draw_contents(*proof, rect);

  for (int side = 0; side < 2; ++side) {
    const float width = (rect.width() + em(0.5F)) / 2;
    const Rect title = titles.cut_left(width);
    const std::string how = (side == 0 ? "Usually, " : "Or ") + shown(proof->how[side]);
    draw_text(title, how, colours::kDim);
    if (title.is_hovered() && width_of(how) > title.width()) tooltip(how);

    Rect order = orders.cut_left(width);
    order.cut_right(side == 0 ? em(0.5F) : 0);
    draw_order(orders_[side], order, side == 1 && proof->order.empty());
  }
}

}  // namespace reprise::viewer
