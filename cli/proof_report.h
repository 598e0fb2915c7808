#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cli/subcommands.h"
#include "replayer/experiments/prove.h"

namespace reprise::cli {

// Writes each proof's files as it comes, and prints it as text or gathers it for the JSON. docs/prove.md describes
// both.
class ProofReport {
 public:
  explicit ProofReport(const ProveOptions& options);

  void add(const analysis::Finding& finding, const replayer::Proof& proof);
  void finish(bool is_complete) const;
  uint64_t proved() const { return proved_; }

 private:
  nlohmann::ordered_json write_evidence(const analysis::Finding& finding, const replayer::Proof& proof) const;

  const ProveOptions& options_;
  std::filesystem::path folder_;
  std::vector<std::string> entries_;  // as JSON
  uint64_t proved_ = 0;
};

}  // namespace reprise::cli
