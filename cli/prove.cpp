#include "replayer/experiments/prove.h"

#include "cli/console.h"
#include "cli/proof_report.h"
#include "cli/subcommands.h"
#include "format/error.h"
#include "replayer/driver.h"

namespace reprise::cli {
namespace {

using analysis::Finding;

std::vector<const Finding*> chosen_findings(const ProveOptions& options, const format::Capture& capture,
                                            const std::vector<Finding>& findings) {
  if (options.finding && (*options.finding == 0 || *options.finding > findings.size())) {
    throw Error("'{}' has no finding {}; {}", capture.name(), *options.finding,
                findings.empty() ? "it has none at all"
                : findings.size() == 1
                    ? "its only one is 1"
                    : fmt::format("give --finding one from 1 to {}, as 'reprise check' numbers them", findings.size()));
  }

  std::vector<const Finding*> chosen;
  for (const Finding& finding : findings) {
    const bool is_fault = finding.severity != analysis::Severity::kAdvice && finding.kind != analysis::Kind::kLeak;
    if (options.finding ? finding.number == *options.finding : is_fault) chosen.push_back(&finding);
  }
  return chosen;
}

}  // namespace

int prove(const ProveOptions& options) {
  const format::Capture capture(options.file);
  replayer::select_driver(replayer::kExecutor);
  warn_if_incomplete(capture);
  catch_interrupt();

  ProofReport report(options);
  Stages progress(capture.calls());
  std::string subject;
  const auto on_progress = [&](const char* activity, CallIndex call) {
    stop_if_interrupted();
    progress.update(subject + activity, number(call));
  };

  bool is_interrupted = false;
  try {
    replayer::Prover prover(capture, on_progress);
    const std::vector<const Finding*> findings = chosen_findings(options, capture, prover.report().findings);
    refuse_deadlock(capture, prover.report());
    for (const Finding* finding : findings) {
      subject = fmt::format("finding {}: ", finding->number);
      const replayer::Proof proof = prover.prove(*finding);
      progress.erase();
      report.add(*finding, proof);
    }
  } catch (const Interruption&) {
    is_interrupted = true;
    progress.erase();
    say("interrupted; what was proved so far is kept");
  }

  report.finish(!is_interrupted);
  return report.proved() != 0 ? kMismatch : is_interrupted ? kCannot : kFine;
}

}  // namespace reprise::cli
