#include "analysis/findings/explain.h"

#include <fmt/format.h>

namespace reprise::analysis {
namespace {

using Source = Dependency::Source;

// Further back than this, a barrier was hardly meant for the access.
constexpr uint64_t kLongestSearch = 256;

std::string words_for(const Dependency& dependency) {
  const uint64_t call = number(dependency.command->call);
  switch (dependency.source) {
    case Source::kBarrier: return fmt::format("the barrier at call {}", call);
    case Source::kEvent: return fmt::format("the event wait at call {}", call);
    case Source::kSubpass: return fmt::format("dependency {} of the render pass", dependency.access_place.indices[0]);
    case Source::kImplicit: return "the render pass's implicit dependency";
    default: return fmt::format("the semaphore wait at call {}", call);
  }
}

class Explainer {
 public:
  Explainer(const Conflict& hazard, const Region& region, const QueueOrder& order, DependencyLog& log)
      : first_(hazard.first), second_(hazard.second), lack_(hazard.lack), region_(region), order_(order), log_(log) {}

  Explanation run();

 private:
  bool is_within_pass() const;
  bool may_serve(const Dependency& dependency) const;
  const Dependency* find_near_miss() const;
  void explain_shortfall(const Dependency& dependency, const Shortfall& lacks);
  void explain_range(const Dependency& dependency);
  void explain_nothing_near();
  bool explain_unchained_transition(const Dependency& dependency);
  void explain_other_lane();
  void explain_by_region();
  void add_bits(const MaskPlace& place, const char* member, VkFlags64 had, VkFlags64 added);
  void insert_barrier();

  const Access& first_;
  const Access& second_;
  const Lack lack_;
  const Region& region_;
  const QueueOrder& order_;
  DependencyLog& log_;

  std::string why_;
  std::vector<std::string> steps_;
  std::vector<Edit> edits_;
};

Explanation Explainer::run() {
  const Dependency* of_first =
      first_.is_transition() && first_.point.lane == order_.lane() ? log_.find(first_.dependency) : nullptr;
  const Dependency* of_second = second_.is_transition() ? log_.find(second_.dependency) : nullptr;

  if (lack_ == Lack::kOtherPixels) {
    explain_by_region();
  } else if (first_.point.lane != order_.lane()) {
    if (!of_second || !explain_unchained_transition(*of_second)) explain_other_lane();
  } else if (const Dependency* near = of_second ? of_second : of_first ? of_first : find_near_miss()) {
    Shortfall lacks(*near, first_, second_, region_);
    if (of_second) lacks.dst_stage = lacks.dst_access = lacks.range = false;
    if (of_first) lacks.src_stage = lacks.src_access = lacks.range = false;
    explain_shortfall(*near, lacks);
  } else {
    explain_nothing_near();
  }
  return {why_, fmt::format("{}", fmt::join(steps_, "; ")), std::move(edits_)};
}

bool Explainer::is_within_pass() const {
  return first_.command->pass.instance != 0 && first_.command->pass.instance == second_.command->pass.instance;
}

// Whether the two accesses could be in its scopes at all.
bool Explainer::may_serve(const Dependency& dependency) const {
  const PassPlace& place = dependency.command->pass;
  const auto subpass_of = [&](const Access& access) {
    return access.command->pass.instance == place.instance ? access.command->pass.subpass : VK_SUBPASS_EXTERNAL;
  };
  switch (dependency.source) {
    case Source::kSubpass:
      return subpass_of(first_) == dependency.src_subpass && subpass_of(second_) == dependency.dst_subpass;
    case Source::kBarrier:
    case Source::kEvent:
      return place.instance == 0 || (subpass_of(first_) == place.subpass && subpass_of(second_) == place.subpass);
    default: return false;
  }
}

// One that names the resource is preferred to any other, and then one that lacks less.
const Dependency* Explainer::find_near_miss() const {
  const Dependency* best = nullptr;
  int best_cost = INT32_MAX;
  const Range between = log_.since(first_.point.tick);
  for (uint64_t number = between.end; number-- > between.begin && between.end - number <= kLongestSearch;) {
    const Dependency& each = *log_.find(number);
    if (!may_serve(each)) continue;

    const bool names_it = each.region.resource == region_.resource;
    const int lacking = Shortfall(each, first_, second_, region_).count();
    const bool is_for_another = !names_it && each.region.resource != ObjectId::kNone;
    const int cost = lacking + (names_it ? 0 : 5);
    if (!names_it && lacking > (is_for_another || !is_write(first_.use) ? 1 : 2)) continue;
    if (cost < best_cost) std::tie(best, best_cost) = std::pair(&each, cost);
  }
  return best;
}

void Explainer::explain_shortfall(const Dependency& dependency, const Shortfall& lacks) {
  const Masks& masks = dependency.masks;
  const MaskForm form = dependency.src_stage_place.form;
  std::vector<std::string> faults;
  if (lacks.src_stage)
    faults.push_back(fmt::format("its srcStageMask is {}", shortened(stage_names(masks.src_stages, form))));
  if (lacks.src_access)
    faults.push_back(fmt::format("its srcAccessMask is {}", shortened(access_names(masks.src_accesses, form))));
  if (lacks.dst_stage)
    faults.push_back(fmt::format("its dstStageMask is {}", shortened(stage_names(masks.dst_stages, form))));
  if (lacks.dst_access)
    faults.push_back(fmt::format("its dstAccessMask is {}", shortened(access_names(masks.dst_accesses, form))));

  const char* thing = region_.is_image() ? "image" : "buffer";
  const bool names_it = dependency.region.resource == region_.resource;
  if (lacks.range) {
    const Subject named{dependency.region, dependency.region.is_image() ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER};
    faults.push_back(fmt::format("it covers only {}", named.words()));
  }
  if (faults.empty() && dependency.source != Source::kEvent) return explain_nothing_near();
  if (faults.empty()) faults.emplace_back("its event was set before the first access, or for another stage");

  constexpr const char* kOutcomes[] = {"", "the write is never made visible", "the write is never made available",
                                       "it does not order them"};
  const bool is_own = first_.is_transition() || second_.is_transition();
  const std::string role = is_own     ? fmt::format("changes this {}'s layout", thing)
                           : names_it ? fmt::format("names this {}", thing)
                                      : "comes between them";
  why_ = fmt::format("{} {}, but {}, so {}", words_for(dependency), role, fmt::join(faults, " and "),
                     kOutcomes[static_cast<size_t>(lack_)]);

  const bool needs_accesses = lacks.src_access || lacks.dst_access;
  const bool can_widen =
      names_it && dependency.old_layout == dependency.new_layout && dependency.src_family == dependency.dst_family;
  if (dependency.src_stage_place.call == CallIndex::kNone ||
      (needs_accesses && dependency.access_place.call == CallIndex::kNone) || (lacks.range && !can_widen)) {
    if (lacks.range) steps_.push_back(fmt::format("if it was meant for this part of the {}, name that in it", thing));
    return insert_barrier();
  }

  if (lacks.src_stage)
    add_bits(dependency.src_stage_place, "srcStageMask", masks.src_stages, flag_of(stage_of(first_.use), form));
  if (lacks.src_access)
    add_bits(dependency.access_place, "srcAccessMask", masks.src_accesses,
             narrowest_accesses(mask_of(first_.use), form));
  if (lacks.dst_stage)
    add_bits(dependency.dst_stage_place, "dstStageMask", masks.dst_stages, flag_of(stage_of(second_.use), form));
  if (lacks.dst_access)
    add_bits(dependency.access_place, "dstAccessMask", masks.dst_accesses,
             narrowest_accesses(second_.uses_to_make_visible(), form));
  if (lacks.range) explain_range(dependency);
}

void Explainer::explain_range(const Dependency& dependency) {
  const MaskPlace& place = dependency.access_place;
  std::vector<std::string> settings;
  const auto widen = [&](const char* first_member, const char* count_member, Range had, Range wanted) {
    const Range both = {std::min(had.begin, wanted.begin), std::max(had.end, wanted.end)};
    const auto set = [&](const char* member, uint64_t value) {
      edits_.push_back({place.call, place.path() + member, std::to_string(value)});
      settings.push_back(fmt::format("{} to {}", member, value));
    };
    if (both.begin != had.begin) set(first_member, both.begin);
    if (both != had) set(count_member, both.size());
  };

  const VkImageSubresourceRange& had = dependency.region.subresources;
  const VkImageSubresourceRange& wanted = region_.subresources;
  if (region_.is_image()) {
    widen("subresourceRange.baseMipLevel", "subresourceRange.levelCount", Range::of(had.baseMipLevel, had.levelCount),
          Range::of(wanted.baseMipLevel, wanted.levelCount));
    widen("subresourceRange.baseArrayLayer", "subresourceRange.layerCount",
          Range::of(had.baseArrayLayer, had.layerCount), Range::of(wanted.baseArrayLayer, wanted.layerCount));
  } else {
    widen("offset", "size", dependency.region.bytes, region_.bytes);
  }
  if (wanted.aspectMask & ~had.aspectMask) {
    edits_.push_back(
        {place.call, place.path() + "subresourceRange.aspectMask", std::to_string(had.aspectMask | wanted.aspectMask)});
    settings.emplace_back("subresourceRange.aspectMask to both aspects");
  }
  steps_.push_back(fmt::format("at call {}, set {}", number(place.call), fmt::join(settings, " and ")));
}

void Explainer::explain_nothing_near() {
  const PassPlace& from = first_.command->pass;
  const PassPlace& to = second_.command->pass;
  if (is_within_pass() && from.subpass != to.subpass) {
    why_ = fmt::format("no dependency orders subpass {} after subpass {}", to.subpass, from.subpass);
  } else if (is_within_pass()) {
    why_ = "within a subpass, only writes to attachments are ordered with each other";
  } else if (lack_ == Lack::kOrder) {
    why_ = first_.command->submit == second_.command->submit
               ? "no barrier between them orders them"
               : "no barrier between them orders them, and a submit is not one";
  } else {
    why_ = fmt::format("they run in order, but no barrier between them makes the write {}",
                       lack_ == Lack::kAvailability ? "available" : "visible");
  }
  insert_barrier();
}

// A semaphore has ordered some stage after the first access, and the transition does not wait for that stage.
bool Explainer::explain_unchained_transition(const Dependency& dependency) {
  for (size_t index = 0; index < kStageCount; ++index) {
    const auto stage = static_cast<Stage>(index);
    if (flag_of(stage) == 0 || !order_.before(stage).follows(first_.point)) continue;

    why_ = fmt::format(
        "the queue waits for the first access at {}, but {} changes the layout after {}, which does not wait",
        shortened(stage_names(flag_of(stage, dependency.src_stage_place.form))), words_for(dependency),
        shortened(stage_names(dependency.masks.src_stages, dependency.src_stage_place.form)));
    if (dependency.src_stage_place.call != CallIndex::kNone) {
      add_bits(dependency.src_stage_place, "srcStageMask", dependency.masks.src_stages,
               flag_of(stage, dependency.src_stage_place.form));
    } else {
      const Masks masks = {flag_of(stage, MaskForm::kOriginal), 0, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0};
      steps_.push_back(
          fmt::format("give the render pass a dependency from VK_SUBPASS_EXTERNAL whose srcStageMask is {}",
                      stage_names(masks.src_stages, MaskForm::kOriginal)));
      edits_.push_back({.call = second_.command->call, .insertion = Edit::Insertion{masks}});
    }
    return true;
  }
  return false;
}

void Explainer::explain_other_lane() {
  const bool is_of_presentation = first_.use == presentation_use();
  const Range all = log_.since(0);
  for (uint64_t number = all.end; number-- > all.begin && all.end - number <= kLongestSearch;) {
    const Dependency& wait = *log_.find(number);
    if (wait.source != Source::kSemaphore) continue;
    const bool is_signaled_late = wait.signal->follows(first_.point);
    if (!is_signaled_late &&
        (first_.point.lane == kHostLane || wait.signal->batches(first_.point.lane) < first_.command->batch))
      continue;

    // Only "all commands" has what has no stage.
    const auto needed = [](const Access& access, MaskForm form) {
      const VkPipelineStageFlags2 flag = flag_of(stage_of(access.use), form);
      return flag != 0 ? flag : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    };
    std::vector<std::string> faults;
    if (!is_signaled_late && wait.src_stage_place.call != CallIndex::kNone) {
      faults.push_back(fmt::format("it is signaled after {}", shortened(stage_names(wait.masks.src_stages))));
      add_bits(wait.src_stage_place, "stageMask", wait.masks.src_stages, needed(first_, MaskForm::kSecond));
    }
    if (!(wait.second_scope & mask_of(second_.is_transition() ? Stage::kStart : stage_of(second_.use))) &&
        wait.dst_stage_place.call != CallIndex::kNone) {
      const MaskForm form = wait.dst_stage_place.form;
      faults.push_back(
          fmt::format("it holds back only {} and later stages", shortened(stage_names(wait.masks.dst_stages, form))));
      add_bits(wait.dst_stage_place, form == MaskForm::kSecond ? "stageMask" : "", wait.masks.dst_stages,
               needed(second_, form));
    }
    if (faults.empty()) continue;
    why_ = fmt::format("{} comes between them, but {}", words_for(wait), fmt::join(faults, " and "));
    return;
  }

  if (is_of_presentation) {
    why_ = "the presentation engine may still be reading the image, and nothing waits for it to be acquired";
    steps_.push_back(
        fmt::format("acquire the image, and wait for that semaphore at call {}", number(second_.command->submit)));
  } else {
    why_ =
        "they are on different queues, and no semaphore or wait of the host is sure to order them; a barrier reaches "
        "only its own queue";
    steps_.push_back(fmt::format("signal a semaphore at call {}, and wait for it at call {}",
                                 number(first_.command->submit), number(second_.command->submit)));
  }
}

void Explainer::explain_by_region() {
  const Range between = log_.since(first_.point.tick - (first_.is_transition() ? 1 : 0));
  for (uint64_t index = between.begin; index < between.end; ++index) {
    const Dependency& each = *log_.find(index);
    if (!each.is_by_region || Shortfall(each, first_, second_, region_).dst_stage) continue;

    why_ = fmt::format("{} is by region, so it orders only what each fragment does at its own pixel", words_for(each));
    const MaskPlace& place = each.src_stage_place;
    const bool is_of_pass = each.source == Source::kSubpass;
    if (place.call == CallIndex::kNone || (is_within_pass() && !is_of_pass)) break;

    steps_.push_back(fmt::format("at call {}, remove VK_DEPENDENCY_BY_REGION_BIT", number(place.call)));
    const std::string owner = is_of_pass ? fmt::format("pCreateInfo.pDependencies[{}].", place.indices[0])
                              : place.form == MaskForm::kSecond ? "pDependencyInfo."
                                                                : "";
    return edits_.push_back({place.call, owner + "dependencyFlags", "0"});
  }
  if (why_.empty()) why_ = "only dependencies by region order them, which hold for each fragment's own pixel";
  insert_barrier();
}

// With no member, the place is the mask itself.
void Explainer::add_bits(const MaskPlace& place, const char* member, VkFlags64 had, VkFlags64 added) {
  const std::string_view name = member;
  const auto names = name.ends_with("AccessMask") ? access_names : stage_names;
  edits_.push_back({place.call, place.path() + member, names(had | added, place.form)});

  const bool is_same_call = edits_.size() > 1 && edits_[edits_.size() - 2].call == place.call;
  const std::string addition =
      fmt::format("{} to {}", names(added, place.form), name.empty() ? "pWaitDstStageMask" : name);
  if (is_same_call) {
    steps_.back() += " and " + addition;
  } else {
    steps_.push_back(fmt::format("at call {}, add {}", number(place.call), addition));
  }
}

void Explainer::insert_barrier() {
  const Masks masks = masks_to_order(first_, second_);
  const std::string words = analysis::words_for(masks, MaskForm::kOriginal);
  const PassPlace& from = first_.command->pass;
  const PassPlace& to = second_.command->pass;
  const char* otherwise = steps_.empty() ? "" : "or else ";

  if (!is_within_pass()) {
    const CallIndex call = to.instance != 0 ? to.begin : second_.command->call;
    steps_.push_back(fmt::format("{}before call {}, add a barrier from {}", otherwise, number(call), words));
    edits_.push_back({.call = call, .insertion = Edit::Insertion{masks}});
  } else if (from.subpass != to.subpass) {
    // A subpass has only the graphics stages, and the transition that this brings about has to come before them.
    Masks graphics = masks;
    if (first_.is_transition()) graphics.src_stages = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    if (second_.is_transition())
      graphics = {graphics.src_stages, graphics.src_accesses, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                  VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    steps_.push_back(fmt::format("{}at call {}, add a dependency of subpass {} on subpass {}, from {}", otherwise,
                                 number(to.definition), to.subpass, from.subpass,
                                 analysis::words_for(graphics, MaskForm::kOriginal)));
    edits_.push_back(
        {.call = to.definition, .insertion = Edit::Insertion{graphics, std::pair(from.subpass, to.subpass)}});
  } else if (second_.role == Role::kStore) {
    steps_.emplace_back("if the pass does not write the attachment, give it VK_ATTACHMENT_STORE_OP_NONE");
  } else {
    steps_.push_back(
        fmt::format("end the pass between them and add a barrier from {}; where each fragment reads only its own "
                    "pixel, a by-region "
                    "barrier within the subpass will do",
                    words));
  }
}

}  // namespace

Finding finding_of(const Conflict& hazard, Subject subject) {
  const Access& first = hazard.first;
  const Access& second = hazard.second;
  Finding finding{.kind = !is_write(first.use)   ? Kind::kWriteAfterRead
                          : is_write(second.use) ? Kind::kWriteAfterWrite
                                                 : Kind::kReadAfterWrite,
                  .certainty = hazard.certainty,
                  .subject = std::move(subject),
                  .first = Site::of(first),
                  .second = Site::of(second)};

  // The specification's chapter asks for visibility here, and its memory model does not.
  finding.is_mild = finding.kind == Kind::kWriteAfterWrite && hazard.lack == Lack::kVisibility;
  // The specification denies this order, and asks drivers to keep it all the same.
  const bool is_between_passes = first.is_of_attachment() && second.is_of_attachment() &&
                                 first.resource == second.resource && first.point.lane == second.point.lane &&
                                 first.command->pass.instance != second.command->pass.instance;
  if (is_between_passes && !finding.is_mild) finding.kind = Kind::kUnorderedPasses;

  // Whether a signal from the host orders its writes without a barrier is an open question of the specification.
  if (stage_of(first.use) == Stage::kHost && hazard.lack == Lack::kOrder) finding.kind = Kind::kHostRace;
  if (stage_of(first.use) == Stage::kHost && hazard.lack != Lack::kOrder) finding.certainty = Certainty::kPossible;
  return finding;
}

Explanation explain(const Conflict& hazard, const Region& region, const QueueOrder& order, DependencyLog& log) {
  return Explainer(hazard, region, order, log).run();
}

Masks masks_to_order(const Access& first, const Access& second) {
  constexpr MaskForm kForm = MaskForm::kOriginal;
  const auto stage = [](const Access& access) {
    return access.is_transition() ? VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT : flag_of(stage_of(access.use), kForm);
  };
  const auto accesses = [&](UseMask uses) { return is_write(first.use) ? narrowest_accesses(uses, kForm) : 0; };
  return {stage(first), accesses(mask_of(first.use)), stage(second), accesses(second.uses_to_make_visible())};
}

std::string words_for(const Masks& masks, MaskForm form) {
  const auto side = [&](VkPipelineStageFlags2 stages, VkAccessFlags2 accesses) {
    return shortened(stage_names(stages, form)) + (accesses != 0 ? "/" + shortened(access_names(accesses, form)) : "");
  };
  return fmt::format("{} to {}", side(masks.src_stages, masks.src_accesses),
                     side(masks.dst_stages, masks.dst_accesses));
}

}  // namespace reprise::analysis
