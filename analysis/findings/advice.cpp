#include "analysis/findings/advice.h"

#include "analysis/findings/explain.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

constexpr size_t kMostVerdicts = 20'000;
constexpr VkPipelineStageFlags2 kBothTests =
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;

// A device may test depth in either stage.
VkPipelineStageFlags2 stages_for(UseMask uses, MaskForm form) {
  VkPipelineStageFlags2 stages = 0;
  for_each_use(uses, [&](int use) { stages |= flag_of(stage_of(static_cast<Use>(use)), form); });
  return stages & kBothTests ? stages | kBothTests : stages;
}

// Nothing unless a stage mask is wider than it need be. Telling one kind of transfer from another gains too little.
std::optional<Masks> narrowed(const Dependency& barrier) {
  const Dependency::Service& service = barrier.service;
  const MaskForm form = barrier.src_stage_place.form;
  const VkPipelineStageFlags2 first = stages_for(service.first, MaskForm::kOriginal);
  const VkPipelineStageFlags2 second = stages_for(service.second, MaskForm::kOriginal);
  const bool is_src_wide = first != 0 && (barrier.first_scope & ~first_scope_of(first)) != 0;
  const bool is_dst_wide = second != 0 && (barrier.second_scope & ~second_scope_of(second)) != 0;
  if (!is_src_wide && !is_dst_wide) return std::nullopt;

  Masks masks = barrier.masks;
  if (is_src_wide)
    masks = {stages_for(service.first, form), narrowest_accesses(service.made_available, form), masks.dst_stages,
             masks.dst_accesses};
  if (is_dst_wide)
    masks = {masks.src_stages, masks.src_accesses, stages_for(service.second, form),
             narrowest_accesses(service.made_visible, form)};
  return masks;
}

}  // namespace

void Advice::add(World& world, const Dependency& barrier) {
  if (barrier.signature == 0 || !world.findings.wants(*barrier.command)) return;

  auto known = verdicts_.find(barrier.signature);
  if (known == verdicts_.end()) {
    if (verdicts_.size() == kMostVerdicts) return;
    known = verdicts_.emplace(barrier.signature, Verdict{barrier}).first;
    if (barrier.region.resource != ObjectId::kNone) known->second.subject = world.subject_of(barrier.region);
  }

  // The structures of an original barrier share their stages, and so one verdict.
  Verdict& verdict = known->second;
  const bool is_same_call = std::exchange(verdict.last_serial, barrier.command->serial) == barrier.command->serial;
  if (is_same_call) verdict.subject.reset();
  verdict.count += is_same_call ? 0 : 1;
  verdict.changes_layout |= barrier.old_layout != barrier.new_layout;
  verdict.barrier.service.add(barrier.service);
}

void Advice::note_submit(World& world) {
  if (!needless_idle_ || world.is_partial) return;
  world.findings.add({.kind = Kind::kNeedlessIdle,
                      .second = {*std::exchange(needless_idle_, nullptr), "waits"},
                      .explanation = {"the host already knows that all of the work is over", "remove it"}});
}

void Advice::finish(Findings& findings) const {
  for (const auto& [signature, verdict] : verdicts_) {
    const Dependency& barrier = verdict.barrier;
    if (barrier.service.is_link) continue;

    const MaskForm form = barrier.src_stage_place.form;
    Finding finding{.certainty = Certainty::kLikely,
                    .subject = verdict.subject,
                    .second = {*barrier.command, "barrier", words_for(barrier.masks, form)},
                    .count = verdict.count};
    if (barrier.service.first == 0 && !verdict.changes_layout) {
      finding.kind = Kind::kNeedlessBarrier;
      finding.explanation = {"in this capture it orders nothing that is not ordered without it",
                             "remove it, unless other paths of the program need it"};
    } else if (const std::optional<Masks> masks = narrowed(barrier)) {
      finding.kind = Kind::kWideBarrier;
      finding.explanation = {"it stalls stages in which nothing that it orders runs",
                             fmt::format("narrow it to {}", words_for(*masks, form))};
    } else {
      continue;
    }
    findings.add_counted(finding, signature);
  }
}

}  // namespace reprise::analysis
