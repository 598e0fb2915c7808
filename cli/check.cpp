#include <unistd.h>

#include <algorithm>

#include "analysis/analyzer.h"
#include "analysis/report/edits.h"
#include "analysis/report/findings_file.h"
#include "analysis/report/report.h"
#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/driver.h"
#include "replayer/experiments/exact.h"

namespace reprise::cli {
namespace {

using analysis::Finding;
using analysis::FindingsFile;
using format::count_of;

analysis::Report check_without_driver(const format::Capture& capture, analysis::Range frames,
                                      const std::set<std::string>& baseline, const analysis::Edits* edits,
                                      const std::function<void(CallIndex)>& on_progress) {
  analysis::Analyzer analyzer(frames);
  analyzer.set_baseline(baseline);
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::RecordBatch batch; stream.read(batch);) {
    if (edits) edits->apply(batch);
    for (const format::Record& record : batch.records) analyzer.add(record);
    on_progress(batch.records.back().call);
  }
  return analyzer.finish();
}

analysis::Report analyze(const CheckOptions& options, const format::Capture& capture, const FindingsFile& baseline) {
  const format::FrameRange frames =
      options.frames.empty() ? format::FrameRange{0} : frames_within(capture, options.frames, "--frames");
  std::optional<analysis::Edits> edits;
  if (!options.apply.empty()) edits.emplace(FindingsFile::read(options.apply).edits).check_within(capture);
  if (options.exact) replayer::select_driver(replayer::kExecutor);

  // Later frames are walked too: they show what a barrier in the range is for.
  Progress progress("checking", capture.calls());
  const auto walk = options.exact ? replayer::check_exactly : check_without_driver;
  analysis::Report report = walk(capture, {frames.first, std::max(frames.last, frames.last + 1)}, baseline.ids,
                                 edits ? &*edits : nullptr, [&](CallIndex call) { progress.update(number(call)); });
  if (report.has_lost_device) report.device_losses = state::find_device_losses(capture);
  if (!capture.is_complete())
    report.unchecked.push_back(fmt::format("all after call {}: the capture is incomplete", capture.calls()));
  return report;
}

bool wants_colour() {
  return isatty(STDOUT_FILENO) != 0 && format::or_empty(std::getenv("NO_COLOR")).empty() &&
         format::or_empty(std::getenv("TERM")) != "dumb";
}

}  // namespace

int check(const CheckOptions& options) {
  const format::Capture capture(options.file);
  const FindingsFile baseline = options.baseline.empty() ? FindingsFile() : FindingsFile::read(options.baseline);
  warn_if_incomplete(capture);

  analysis::Report report = analyze(options, capture, baseline);
  const size_t known =
      std::erase_if(report.findings, [&](const Finding& finding) { return baseline.ids.contains(finding.id); });
  print(options.json ? as_json(report) : as_text(report, wants_colour()));
  flush_results();
  if (known != 0) say(fmt::format("left out {} that the baseline has", count_of(known, "finding")));

  return std::ranges::count(report.findings, analysis::Severity::kError, &Finding::severity) != 0 ? kMismatch : kFine;
}

}  // namespace reprise::cli
