#pragma once

#include "analysis/history/analysis.h"
#include "replayer/experiments/moments.h"
#include "tests/support/files.h"
#include "tests/support/programs.h"

namespace reprise::replayer {

using format::RecordId;
using Words = std::vector<uint32_t>;

support::Arguments scene(const std::string& name);

// A program's capture with its history, in which a test finds things as the viewer does. Its requests validate.
class Recorded {
 public:
  explicit Recorded(const support::Arguments& program, const std::string& recording_driver = "executor");

  const analysis::History& history() const { return analysis_.history(); }

  // These throw if there is none. Counts are from 0.
  ObjectId object(const std::string& name) const;
  CallIndex call(RecordId command, size_t count = 0) const;
  analysis::StepIndex step(RecordId command, size_t count = 0) const;

  ContentsRequest request(const Subject& subject) const;
  ContentsRequest before(analysis::StepIndex step, const Subject& subject) const;
  ContentsRequest after(analysis::StepIndex step, const Subject& subject) const;
  ContentsRequest before(CallIndex call, const Subject& subject) const;
  ContentsRequest after(CallIndex call, const Subject& subject) const;

 private:
  support::ScratchFolder scratch_;
  std::string path_ = scratch_ / "capture.rpr";
  analysis::Analysis analysis_;
};

// Throws unless there are contents.
Words words_of(const Contents& contents);

}  // namespace reprise::replayer
