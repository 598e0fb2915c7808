// Shows that a finding matters: replays a capture to two legal outcomes, and finds the first output in which they
// differ. The driver must be the executor. docs/prove.md has the method.
#pragma once

#include <memory>

#include "format/file/capture.h"
#include "replayer/experiments/outputs.h"
#include "replayer/experiments/shortcuts.h"
#include "replayer/steering/course.h"

namespace reprise::replayer {

struct Proof {
  enum class Verdict : uint8_t {
    kProved,
    kNoVisibleEffect,
    kNothingToForce,  // it is of a kind that has no second outcome
    kFailed,          // the other outcome is one that the executor cannot finish
  };
  enum class Cure : uint8_t { kNoEdits, kOutcomesAgree, kOutcomesStillDiffer };

  Verdict verdict{};
  std::string failure;       // fit to print
  uint64_t first_frame = 0;  // that its replays jumped to, or 0

  // Of one that is proved.
  Means means{};
  Output usual;
  Output other;
  Cure cure{};
  // Where one has overtaken the other: the first race in which it did, and what ran around that, in order.
  analysis::Race race;
  std::vector<ExecutedCall> order;
};

class Prover {
 public:
  // Is told what is going on, and how far that has come. It may throw, to stop the work.
  using OnProgress = std::function<void(const char* activity, CallIndex call)>;

  // Analyzes the capture. Both throw Error.
  Prover(const format::Capture& capture, OnProgress on_progress);
  Proof prove(const analysis::Finding& finding);
  ~Prover();

  const analysis::Report& report() const { return nondeterminism_.report; }

 private:
  void jump_to(uint64_t frame);
  std::unique_ptr<OutputStream> start(const char* activity, const Course* course, const analysis::Edits* edits) const;
  std::optional<uint64_t> usual_hash(size_t index);
  Output usual_output(size_t index);
  // Returns the index of the output that differs.
  std::optional<size_t> attempt(Course& course, const analysis::Finding& finding, Proof& proof);
  Proof::Cure try_fix(const analysis::Finding& finding, Means means, size_t index) const;

  const format::Capture& capture_;
  const OnProgress on_progress_;
  const analysis::Nondeterminism nondeterminism_;

  Shortcuts shortcuts_;
  std::unique_ptr<format::Capture> shortcut_;  // that replays now start with; may be null

  // The usual outcome, as far as any finding has needed it.
  std::unique_ptr<OutputStream> usual_;
  std::vector<uint64_t> usual_hashes_;
  Output last_usual_;
};

}  // namespace reprise::replayer
