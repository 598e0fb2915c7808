#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "format/api/executor_extension.h"
#include "replayer/experiments/contents.h"

namespace reprise::viewer {

// What `reprise prove` says of one finding. Its texts are not escaped.
struct ShownProof {
  bool is_proved = false;
  std::string verdict;  // as a sentence
  std::string cure;

  // The usual outcome, and then the other.
  std::string how[2];
  std::shared_ptr<const replayer::Contents> contents[2];
  std::shared_ptr<const replayer::Contents> difference;  // of pictures

  // Where one command has overtaken the other.
  ExecutedCall race[2];
  std::vector<ExecutedCall> order;
};

// Runs `reprise prove` as a child, so that a replay which crashes takes nothing with it. It is killed with this object.
class ProofJob {
 public:
  // `finding` counts from 1. Throws Error.
  ProofJob(const std::filesystem::path& capture, uint64_t finding);
  ProofJob(const ProofJob&) = delete;
  ~ProofJob();

  // It does not block, and gives the proof once.
  std::optional<ShownProof> poll();

 private:
  ShownProof read(int status) const;

  std::filesystem::path folder_;
  pid_t process_ = 0;
};

}  // namespace reprise::viewer
