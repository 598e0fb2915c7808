#include "viewer/panes/barriers.h"

#include <fmt/core.h>

#include <utility>

#include "format/text/quantities.h"

namespace reprise::viewer {
namespace {

using analysis::BarrierRecord;
using analysis::mask_of;
using analysis::Stage;
using analysis::StageMask;
using Source = analysis::Dependency::Source;

constexpr float kMaskColumn = 5.5F;

// The others are drawn only where a mask names them.
constexpr StageMask kUsualStages =
    mask_of(Stage::kDrawIndirect, Stage::kIndexInput, Stage::kVertexInput, Stage::kVertexShader, Stage::kEarlyTests,
            Stage::kFragmentShader, Stage::kLateTests, Stage::kColorOutput, Stage::kComputeShader, Stage::kCopy,
            Stage::kBlit, Stage::kResolve, Stage::kClear, Stage::kHost);
// Each starts another pipeline.
constexpr StageMask kFirstStages = mask_of(Stage::kComputeShader, Stage::kCopy, Stage::kHost);

const char* kind_of(const BarrierRecord& barrier) {
  switch (barrier.source) {
    case Source::kSubpass: return "subpass dependency";
    case Source::kImplicit: return "implicit dependency";
    case Source::kSemaphore: return "semaphore wait";
    default: break;
  }
  if (barrier.region.resource == ObjectId::kNone) return "memory barrier";
  return barrier.region.is_image() ? "image barrier" : "buffer barrier";
}

std::string title_of(const History& history, const BarrierRecord& barrier) {
  const ObjectId resource = barrier.region.resource;
  return kind_of(barrier) + (resource == ObjectId::kNone ? "" : " on " + short_name(history, resource));
}

std::string family_words(uint32_t family) {
  return family >= VK_QUEUE_FAMILY_FOREIGN_EXT ? "outside this device" : fmt::format("family {}", family);
}

bool is_edited_at(const analysis::Finding& finding, CallIndex call) {
  return std::ranges::count(finding.explanation.edits, call, &analysis::Edit::call) != 0;
}

// A cell of the diagram. A stage can be in a synchronization scope and have none of its accesses in the access scope.
void draw_cell(const Rect& cell, bool is_in_scope, bool has_accesses, Colour colour) {
  fill(cell, has_accesses ? colour : is_in_scope ? faded(colour, 0.22F) : colours::kWindow, em(0.15F));
  if (is_in_scope && !has_accesses) outline(cell, colour, em(0.15F));
}

}  // namespace

// The one that is about the selected object, if there is one.
size_t BarriersTab::most_telling(std::span<const BarrierRecord> barriers) const {
  const ObjectRecord* resource = workspace_.resource();
  const auto rank = [&](const BarrierRecord& each) {
    return std::pair(!resource || each.region.resource != resource->id, each.verdict);
  };
  return std::ranges::min_element(barriers, {}, rank) - barriers.begin();
}

void BarriersTab::draw_scopes(const BarrierRecord& barrier, Rect rect) const {
  const analysis::Masks& masks = barrier.masks;
  const analysis::UseMask accesses[] = {analysis::access_scope_of(masks.src_stages, masks.src_accesses),
                                        analysis::access_scope_of(masks.dst_stages, masks.dst_accesses)};
  const StageMask scopes[] = {barrier.first_scope, barrier.second_scope};
  constexpr Colour kColours[] = {colours::kBefore, colours::kAfter};

  // Where the two accesses are that it should order.
  std::optional<analysis::Use> uses[2];
  if (finding_ && finding_->first) {
    uses[0] = finding_->first->use;
    uses[1] = finding_->second.use;
  }

  StageMask stages = kUsualStages;
  analysis::for_each_bit(analysis::kDeviceStages, [&](int stage) {
    if (flag_of(static_cast<Stage>(stage)) & (masks.src_stages | masks.dst_stages)) stages |= StageMask{1} << stage;
  });
  for (const auto& use : uses) stages |= use ? mask_of(stage_of(*use)) : 0;
  stages &= ~mask_of(Stage::kStart, Stage::kEnd, Stage::kPresent);

  const float column = em(3);
  const float height = std::min(std::floor((rect.height() - em(3.6F)) / std::popcount(stages)), em(1.6F));
  Rect heads = rect.cut_top(em(1.3F));
  draw_text(heads.cut_left(column + em(3)), "Waits for", colours::kBefore);
  draw_text(heads, "Holds back", colours::kAfter, Face::kPlain, 1);

  analysis::for_each_bit(stages, [&](int bit) {
    const auto stage = static_cast<Stage>(bit);
    if (mask_of(stage) & kFirstStages) rect.cut_top(em(0.3F));
    Rect row = rect.cut_top(height);
    const Rect cells[] = {row.cut_left(column).inset(0, 1), row.cut_right(column).inset(0, 1)};
    draw_text(row, words_for(stage), (scopes[0] | scopes[1]) & mask_of(stage) ? colours::kText : colours::kFaint,
              Face::kPlain, 0.5F);

    for (int side = 0; side < 2; ++side) {
      const bool is_in_scope = scopes[side] & mask_of(stage);
      draw_cell(cells[side], is_in_scope, is_in_scope && (accesses[side] & analysis::uses_in(mask_of(stage))),
                kColours[side]);
      if (!uses[side] || stage_of(*uses[side]) != stage) continue;

      const Rect tag = cells[side];
      fill(tag, colours::kError, em(0.15F));
      draw_text(tag, is_write(*uses[side]) ? "write" : "read", colours::kWindow, Face::kPlain, 0.5F);
    }
  });

  constexpr LegendEntry kLegend[] = {{colours::kDim, "with memory"}, {colours::kDim, "execution only", "□"}};
  draw_legend(rect.cut_top(em(1.4F)), kLegend);
}

void BarriersTab::describe_fix() {
  const CallIndex call = workspace_.selection().call;
  const std::vector<analysis::Finding>& findings = workspace_.document.report().findings;
  const analysis::Finding* selected = workspace_.finding();
  const auto is_about_it = [&](const analysis::Finding& each) {
    return is_edited_at(each, call) || each.second.command.call == call;
  };
  const auto worst = std::ranges::find_if(findings, is_about_it);
  finding_ = worst == findings.end() ? nullptr : &*worst;
  if (selected && is_about_it(*selected)) finding_ = selected;
  if (!finding_) return;

  const Look look = look_of(finding_->severity);
  page_.line().add(fmt::format("{} ", look.mark), look.colour);
  page_.link(name_of(finding_->kind), [this, index = finding_->number - 1] { workspace_.select_finding(index); });
  page_.add(": ");
  links_.prose(finding_->explanation.fix, colours::kWhite);
}

void BarriersTab::describe_verdict(const BarrierRecord& barrier) {
  switch (barrier.verdict) {
    case BarrierRecord::Verdict::kOrders:
      page_.heading("Needed: it orders " + format::count_of(barrier.ordered_count, "pair") + " of accesses");
      break;
    case BarrierRecord::Verdict::kChangesLayout:
      page_.heading("Needed for the layout").line().dim("It orders no other access here.");
      break;
    case BarrierRecord::Verdict::kLink:
      page_.heading("It orders nothing by itself");
      page_.line().dim("It may be a link in a chain, or reach the host or another queue.");
      break;
    case BarrierRecord::Verdict::kNeedless:
      page_.heading("Not needed here").line().dim("It orders no access in this execution.");
      break;
  }

  for (const BarrierRecord::Ordered& pair : barrier.ordered) {
    if (barrier.region.resource == ObjectId::kNone) Links{workspace_, page_.line()}.region(pair.region);
    for (const auto& [key, step] : {std::pair("first", pair.first), std::pair("then", pair.second)}) {
      page_.entry(key, 3);
      if (step == step_ && barrier.old_layout != barrier.new_layout) {
        page_.add("its own layout transition");
      } else if (step == step_) {
        page_.add("this command's own load, store or transition");
      } else {
        links_.step(step);
      }
    }
  }
}

void BarriersTab::describe(std::span<const BarrierRecord> barriers) {
  const BarrierRecord& barrier = barriers[chosen_];
  page_.line().add(kind_of(barrier), colours::kText, Face::kBold);
  if (barrier.region.resource != ObjectId::kNone) Links{workspace_, page_.add(" on ")}.region(barrier.region);
  describe_fix();

  const analysis::Masks& masks = barrier.masks;
  const auto add_mask = [&](const char* key, std::string names) {
    page_.entry(key, kMaskColumn).add(analysis::shortened(std::move(names)));
  };
  page_.line();
  add_mask("srcStage", stage_names(masks.src_stages, barrier.form));
  add_mask("srcAccess", access_names(masks.src_accesses, barrier.form));
  add_mask("dstStage", stage_names(masks.dst_stages, barrier.form));
  add_mask("dstAccess", access_names(masks.dst_accesses, barrier.form));
  if (barrier.old_layout != barrier.new_layout) {
    page_.entry("layout", kMaskColumn).add(layout_words(barrier.old_layout) + " → " + layout_words(barrier.new_layout));
  }
  if (barrier.src_family != barrier.dst_family) {
    page_.entry("owner", kMaskColumn).add(family_words(barrier.src_family) + " → " + family_words(barrier.dst_family));
  }
  describe_verdict(barrier);
}

void BarriersTab::describe_neighbours() {
  constexpr ptrdiff_t kEachWay = 4;
  const StepIndex here = workspace_.moment() == kNoIndex ? 0 : workspace_.moment();
  const uint32_t lane = workspace_.selection().step == kNoIndex ? kNoIndex : workspace_.index.lane_of(here);
  const PagedVector<StepIndex>& steps =
      lane == kNoIndex ? workspace_.index.barriers : workspace_.index.lanes[lane].barriers;

  const bool is_barrier = std::ranges::binary_search(steps, workspace_.selection().step);
  page_.line().dim(!is_barrier                     ? "The selected command is not a barrier. B and Shift+B go to one."
                   : workspace_.document.is_done() ? "This barrier has no effect that the analysis follows."
                                                   : "The analysis has not judged this barrier yet.");
  describe_fix();
  if (steps.empty()) page_.line().dim(lane == kNoIndex ? "The capture has none." : "This queue runs none.");

  const auto next = std::ranges::upper_bound(steps, here);
  const auto end = next + std::min(kEachWay, steps.end() - next);
  const auto begin = next - std::min(kEachWay, next - steps.begin());
  for (auto step = begin; step != end; ++step) {
    if (step == begin || step == next) page_.heading(step == next ? "Barriers after it" : "Barriers before it");
    Links{workspace_, page_.line(1)}.step(*step);
    const std::span<const BarrierRecord> barriers = workspace_.history.barriers_of(*step);
    if (barriers.empty()) continue;
    page_.line(2).dim(title_of(workspace_.history, barriers.front()));
    if (barriers.size() > 1) page_.dim(fmt::format(", and {} more", barriers.size() - 1));
  }
}

void BarriersTab::draw() {
  const StepIndex step = workspace_.selection().step;
  const std::span<const BarrierRecord> barriers = workspace_.history.barriers_of(step);
  if (std::exchange(step_, barriers.empty() ? kNoIndex : step) != step && !barriers.empty()) {
    chosen_ = most_telling(barriers);
    ++choices_;
  }

  Rect rect = Rect::available();
  const Rect scopes = barriers.empty() ? Rect() : rect.cut_left(em(18));
  rect.cut_left(barriers.empty() ? 0 : em(1));
  if (barriers.size() > 1) {
    ImGui::SetCursorScreenPos(rect.cut_top(ImGui::GetFrameHeightWithSpacing()).min());
    const auto name = [&](size_t i) {
      return fmt::format("{} of {}: {}", i + 1, barriers.size(), title_of(workspace_.history, barriers[i]));
    };
    if (const auto picked = pick("##barrier", name(chosen_), barriers.size(), name, rect.width())) {
      chosen_ = *picked;
      ++choices_;
    }
  }

  if (page_.renew(workspace_.version() + choices_)) {
    barriers.empty() ? describe_neighbours() : describe(barriers);
    page_.scroll_to_top();
  }
  if (!barriers.empty()) draw_scopes(barriers[chosen_], scopes);
  page_.draw(rect);
}

}  // namespace reprise::viewer
