#include "replayer/experiments/prove.h"

#include "analysis/report/edits.h"
#include "replayer/driver.h"

namespace reprise::replayer {
namespace {

using analysis::Finding;
using analysis::Race;

// Watches a schedule for the first race that it really turns round: barriers may forbid that for whole commands.
class OrderWatch {
 public:
  OrderWatch(const analysis::Nondeterminism& nondeterminism, const std::string& finding) {
    for (const Race& race : nondeterminism.races) {
      if (race.finding != finding) continue;
      by_first_.emplace(key_of(race.first), &race);
      has_second_run_.emplace(key_of(race.second), false);
    }
  }

  void on_run(ExecutedCall executed, CallIndex host_is_at) {
    constexpr size_t kMostBefore = 2000;
    constexpr size_t kMostAfter = 100;
    if (turned && after_++ >= kMostAfter) return;
    order.push_back(executed);
    if (turned) return;

    if (order.size() > kMostBefore) order.pop_front();
    if (const auto second = has_second_run_.find(key_of(executed)); second != has_second_run_.end())
      second->second = true;
    for (auto [each, end] = by_first_.equal_range(key_of(executed)); each != end && !turned; ++each) {
      const ExecutedCall second = each->second->second;
      const bool is_of_host = second.submit == CallIndex::kNone;
      if (is_of_host ? host_is_at > second.call : second != executed && has_second_run_.at(key_of(second)))
        turned = each->second;
    }
  }

  const Race* turned = nullptr;
  std::deque<ExecutedCall> order;

 private:
  using Key = std::pair<CallIndex, CallIndex>;
  static Key key_of(ExecutedCall executed) { return {executed.submit, executed.call}; }

  std::multimap<Key, const Race*> by_first_;
  std::map<Key, bool> has_second_run_;
  size_t after_ = 0;
};

// Of the other outcome alone, and not of the capture.
struct SteeringFailure {
  std::string text;
};

}  // namespace

Prover::Prover(const format::Capture& capture, OnProgress on_progress)
    : capture_(capture),
      on_progress_(std::move(on_progress)),
      nondeterminism_(
          analysis::Nondeterminism::of(capture, nullptr, [this](CallIndex call) { on_progress_("checking", call); })) {}

Prover::~Prover() = default;

// Makes the replays that follow start at the frame, or not long before it.
void Prover::jump_to(uint64_t frame) {
  const Shortcuts::Shortcut* old = shortcuts_.find(kExecutor, frame);
  std::unique_ptr<format::Capture> best = old ? open_shortcut(old->file) : nullptr;
  if (is_worth_a_shortcut(capture_, best.get(), frame)) {
    Shortcuts::Shortcut fresh = Shortcuts::Shortcut::empty(kExecutor, frame);
    Bystander bystander([this](CallIndex call) { on_progress_("replaying", call); });
    make_shortcut(capture_, best.get(), frame, fresh.file, bystander);
    best = open_shortcut(fresh.file);
    shortcuts_.add(std::move(fresh));
  }
  if ((best ? best->first_frame() : 0) == (shortcut_ ? shortcut_->first_frame() : 0)) return;

  usual_.reset();
  usual_hashes_.clear();
  shortcut_ = std::move(best);
}

std::unique_ptr<OutputStream> Prover::start(const char* activity, const Course* course,
                                            const analysis::Edits* edits) const {
  return std::make_unique<OutputStream>(capture_,
                                        Options{.edits = edits, .course = course, .shortcut = shortcut_.get()},
                                        [this, activity](CallIndex call) { on_progress_(activity, call); });
}

std::optional<uint64_t> Prover::usual_hash(size_t index) {
  if (!usual_) usual_ = start("replaying", nullptr, nullptr);
  while (index >= usual_hashes_.size()) {
    std::optional<Output> output = usual_->next();
    if (!output) return std::nullopt;
    usual_hashes_.push_back(output->hash);
    last_usual_ = std::move(*output);
  }
  return usual_hashes_[index];
}

Output Prover::usual_output(size_t index) {
  if (index + 1 == usual_hashes_.size()) return last_usual_;

  const std::unique_ptr<OutputStream> again = start("replaying", nullptr, nullptr);
  for (size_t skipped = 0; skipped < index; ++skipped) again->next();
  return again->next().value_or(Output());
}

std::optional<size_t> Prover::attempt(Course& course, const Finding& finding, Proof& proof) {
  OrderWatch watch(nondeterminism_, finding.id);
  course.on_run = [&](ExecutedCall executed, CallIndex host_is_at) { watch.on_run(executed, host_is_at); };
  std::unique_ptr<OutputStream> other = start("replaying", &course, nullptr);

  const auto next = [&] {
    try {
      return other->next();
    } catch (const Error& error) {
      // If the usual replay fails too, that is what to report.
      usual_hash(SIZE_MAX);
      throw SteeringFailure{error.what()};
    }
  };

  std::optional<size_t> differing;
  for (size_t index = 0; !differing; ++index) {
    const std::optional<uint64_t> expected = usual_hash(index);
    std::optional<Output> output = expected ? next() : std::nullopt;
    if (!output) break;
    if (output->hash == expected) continue;
    differing = index;
    proof.other = std::move(*output);
  }

  // What is held back runs as the replay ends.
  other.reset();
  if (!differing || (course.order && !watch.turned)) return std::nullopt;
  if (watch.turned) proof.race = *watch.turned;
  proof.order.assign(watch.order.begin(), watch.order.end());
  return differing;
}

Proof::Cure Prover::try_fix(const Finding& finding, Means means, size_t index) const {
  if (finding.explanation.edits.empty()) return Proof::Cure::kNoEdits;

  const analysis::Edits edits(finding.explanation.edits);
  const analysis::Nondeterminism edited =
      means == Means::kPoison
          ? analysis::Nondeterminism::of(capture_, &edits,
                                         [this](CallIndex call) { on_progress_("checking the fix", call); })
          : analysis::Nondeterminism();
  Course course;
  course.provoke(means, finding.id, nondeterminism_, edited);

  const std::unique_ptr<OutputStream> usual = start("replaying the fix", nullptr, &edits);
  const std::unique_ptr<OutputStream> other = start("replaying the fix", &course, &edits);
  for (size_t done = 0; done <= index; ++done) {
    if (usual->next().value_or(Output()).hash != other->next().value_or(Output()).hash)
      return Proof::Cure::kOutcomesStillDiffer;
  }
  return Proof::Cure::kOutcomesAgree;
}

Proof Prover::prove(const Finding& finding) {
  Proof best{.verdict = Proof::Verdict::kNothingToForce};
  for (const Means means : {Means::kOvertaking, Means::kPoison}) {
    Course course;
    course.provoke(means, finding.id, nondeterminism_, nondeterminism_);
    if (course.overtakes.empty() && course.undefined.empty()) continue;
    if (best.verdict == Proof::Verdict::kNothingToForce) best.verdict = Proof::Verdict::kNoVisibleEffect;

    jump_to(nondeterminism_.first_frames.at(finding.id));
    try {
      Proof proof{.verdict = Proof::Verdict::kProved, .means = means};
      const std::optional<size_t> index = attempt(course, finding, proof);
      if (!index) continue;

      proof.first_frame = shortcut_ ? shortcut_->first_frame() : 0;
      proof.usual = usual_output(*index);
      proof.cure = try_fix(finding, means, *index);
      // Work that is held back can also lose another race, which this fix does not mend.
      if (proof.cure != Proof::Cure::kOutcomesStillDiffer) return proof;
      if (best.verdict != Proof::Verdict::kProved) best = std::move(proof);
    } catch (const SteeringFailure& failure) {
      if (best.verdict != Proof::Verdict::kProved) best = {Proof::Verdict::kFailed, failure.text};
    }
  }
  return best;
}

}  // namespace reprise::replayer
