#pragma once

#include <map>
#include <set>

#include "replayer/experiments/contents/own_calls.h"
#include "state/queues.h"

namespace reprise::replayer::contents {

// Keeps a queue's work from the driver past a given batch, and with it all that waits for a binary semaphore of that
// work. What waits for a timeline may be submitted before its signal, and simply stays blocked.
class Gate {
 public:
  // By queue: the number of the last batch to let through.
  using Limits = std::map<ObjectId, uint64_t>;

  Gate(OwnCalls& calls, Limits limits) : calls_(calls), limits_(std::move(limits)) {}

  // Lets nothing more through to the queue.
  void close(const state::Queue& queue);
  // The batch will not signal its semaphores.
  template <class Info>
  void lose_signals(const Info& decoded);

  // Returns whether the record is for the caller to play. Otherwise this has played as much of it as may pass.
  bool lets_through(const format::Record& record);

 private:
  template <class Args, class Info>
  bool lets_through(Args call, const Info* Args::*infos, uint32_t Args::*count);
  bool lets_through(const format::args::vkQueuePresentKHR& call);

  OwnCalls& calls_;
  Limits limits_;
  std::set<ObjectId> closed_;
  std::set<ObjectId> lost_;  // semaphores
};

}  // namespace reprise::replayer::contents
