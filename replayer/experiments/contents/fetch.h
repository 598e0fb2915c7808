// Replays up to a moment, in this process, and copies the subject out.
#pragma once

#include "replayer/experiments/contents/bad_request.h"
#include "replayer/experiments/contents/channel.h"
#include "replayer/replay.h"

namespace reprise::replayer::contents {

class Fetch {
 public:
  Fetch(const format::Capture& capture, const Question& question, Observer& observer);
  // Tears the replay down.
  ~Fetch();

  // Throws BadRequest, or Error.
  Contents run(const format::Capture* shortcut);

 private:
  class Replay;

  const format::Capture& capture_;
  const Question& question_;
  Observer& observer_;
  const format::Capture* shortcut_ = nullptr;
  std::unique_ptr<Replay> replay_;
};

}  // namespace reprise::replayer::contents
