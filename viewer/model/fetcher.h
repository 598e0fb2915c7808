#pragma once

#include <list>
#include <memory>
#include <span>

#include "replayer/experiments/contents.h"
#include "replayer/experiments/shortcuts.h"

namespace reprise::viewer {

// Replays for the contents that are wanted now, one at a time, and remembers the last few answers.
class Fetcher {
 public:
  using Answer = std::shared_ptr<const replayer::Contents>;

  // Works on the first that has no answer yet. A replay that is no longer wanted is stopped.
  void want(std::span<const replayer::ContentsRequest> requests);
  // Null while there is none.
  Answer answer_to(const replayer::ContentsRequest& request);
  // So that they are tried again.
  void forget_failures();

  bool is_busy() const { return job_ != nullptr; }
  float progress() const { return job_ ? job_->progress() : 0; }

 private:
  void remember(const replayer::ContentsRequest& request, replayer::Contents contents);

  replayer::Shortcuts shortcuts_;
  std::unique_ptr<replayer::ContentsJob> job_;
  std::list<std::pair<replayer::ContentsRequest, Answer>> answers_;  // the latest first
};

}  // namespace reprise::viewer
