#include "replayer/experiments/exact.h"

#include "analysis/analyzer.h"
#include "analysis/outcomes/footprints.h"
#include "analysis/report/edits.h"
#include "replayer/player.h"
#include "replayer/read_ahead.h"
#include "replayer/steering/course.h"

namespace reprise::replayer {
namespace {

// A replay that keeps just ahead of the analysis, so that few footprints wait at any time.
class Scout final : Observer {
 public:
  Scout(const format::Capture& capture, const Options& options)
      : options_(options), reader_(capture), player_(capture, options_, *this) {}

  void pass(CallIndex call) {
    while (!is_over_ && player_.summary().calls <= number(call)) {
      format::Batch* batch = reader_.next();
      is_over_ = !batch;
      if (batch && options_.edits) options_.edits->apply(*batch);
      batch ? player_.play(batch->records) : player_.finish();
    }
  }

 private:
  bool wants_frame(uint64_t /*number*/) const override { return false; }

  const Options options_;
  ReadAhead reader_;
  Player player_;
  bool is_over_ = false;
};

bool stops_a_replay(const analysis::Finding& finding) {
  return finding.kind == analysis::Kind::kDeadlock || finding.kind == analysis::Kind::kUsedAfterDestroy;
}

}  // namespace

analysis::Report check_exactly(const format::Capture& capture, analysis::Range frames, const analysis::Edits* edits,
                               const std::function<void(CallIndex)>& on_progress) {
  analysis::Leeway leeway = analysis::Leeway::of(capture, edits, {});
  analysis::Footprints footprints;
  footprints.suspects = std::move(leeway.suspects);
  footprints.host_allocations = std::move(leeway.host_allocations);

  const Course course{.footprints = &footprints};
  std::optional<Scout> scout(std::in_place, capture, Options{.edits = edits, .course = &course});
  std::string failure;

  analysis::Analyzer analyzer(frames, nullptr, &footprints);
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::Batch batch; stream.read(batch);) {
    try {
      if (scout) scout->pass(batch.records.back().call);
    } catch (const Error& error) {
      // The finding is then of more use than the failure.
      if (std::ranges::none_of(leeway.report.findings, stops_a_replay)) throw;
      failure = error.what();
      scout.reset();
    }
    if (edits) edits->apply(batch);
    for (const format::Record& record : batch.records) analyzer.add(record);
    on_progress(batch.records.back().call);
  }

  analysis::Report report = analyzer.finish();
  if (!failure.empty()) report.unchecked.push_back("exactly, all after the replay stopped: " + failure);
  return report;
}

}  // namespace reprise::replayer
