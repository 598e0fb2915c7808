#include "replayer/experiments/exact.h"

#include <condition_variable>

#include "analysis/analyzer.h"
#include "analysis/outcomes/footprints.h"
#include "analysis/report/edits.h"
#include "format/thread.h"
#include "replayer/player.h"
#include "replayer/read_ahead.h"
#include "replayer/steering/course.h"

namespace reprise::replayer {
namespace {

// A replay on a thread of its own. It keeps a little ahead of the analysis, so that few footprints wait at any time.
class Scout final : Observer {
 public:
  Scout(const format::Capture& capture, const Options& options) : options_(options) {
    thread_ = start_thread("reprise-scout", [this, &capture] { run(capture); });
  }

  ~Scout() {
    update([&] { is_stopping_ = true; });
    thread_.join();
  }

  // Blocks until the call has been replayed. Throws what stopped the replay before that.
  void pass(CallIndex call) {
    update([&] { wanted_ = number(call); });

    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return played_ > wanted_ || is_over_; });
    if (failure_ && played_ <= wanted_) std::rethrow_exception(failure_);
  }

 private:
  static constexpr uint64_t kMostCallsAhead = 50'000;

  bool wants_frame(uint64_t /*number*/) const override { return false; }

  template <class Change>
  void update(Change change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  bool wait_for_room() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return played_ <= wanted_ + kMostCallsAhead || is_stopping_; });
    return !is_stopping_;
  }

  void play(const format::Capture& capture) {
    ReadAhead reader(capture);
    Player player(capture, options_, *this);
    while (format::RecordBatch* batch = reader.next()) {
      if (!wait_for_room()) return;
      if (options_.edits) options_.edits->apply(*batch);
      player.play(batch->records);
      update([&] { played_ = player.summary().calls; });
    }
    player.finish();
  }

  void run(const format::Capture& capture) {
    try {
      play(capture);
    } catch (...) {
      update([&] { failure_ = std::current_exception(); });
    }
    update([&] { is_over_ = true; });
  }

  const Options options_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t played_ = 0;  // calls
  uint64_t wanted_ = 0;
  bool is_stopping_ = false;
  bool is_over_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

bool stops_a_replay(const analysis::Finding& finding) {
  return finding.kind == analysis::Kind::kDeadlock || finding.kind == analysis::Kind::kUsedAfterDestroy;
}

}  // namespace

analysis::Report check_exactly(const format::Capture& capture, analysis::Range frames,
                               const std::set<std::string>& baseline, const analysis::Edits* edits,
                               const std::function<void(CallIndex)>& on_progress) {
  analysis::Nondeterminism nondeterminism = analysis::Nondeterminism::of(capture, edits, {});
  analysis::Footprints footprints;
  footprints.suspects = std::move(nondeterminism.suspects);
  footprints.host_allocations = std::move(nondeterminism.host_allocations);

  const Course course{.footprints = &footprints};
  std::optional<Scout> scout(std::in_place, capture, Options{.edits = edits, .course = &course});
  std::string failure;

  analysis::Analyzer analyzer(frames, nullptr, &footprints);
  analyzer.set_baseline(baseline);
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::RecordBatch batch; stream.read(batch);) {
    try {
      if (scout) scout->pass(batch.records.back().call);
    } catch (const Error& error) {
      // The finding is then of more use than the failure.
      if (std::ranges::none_of(nondeterminism.report.findings, stops_a_replay)) throw;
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
