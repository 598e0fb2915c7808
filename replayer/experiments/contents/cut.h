// A batch that stops at the moment. Its last command buffer is recorded again up to there, with all that is open ended.
#pragma once

#include "replayer/experiments/contents/attachments.h"
#include "replayer/experiments/contents/own_calls.h"
#include "replayer/experiments/contents/recordings.h"

namespace reprise::replayer::contents {

struct Cut {
  std::vector<VkCommandBuffer> buffers;  // decoded; they take the place of the batch's
  std::optional<VkImageLayout> layout;   // the subject's once they have run, if a render pass decides it
  bool resolves_early = false;           // into the subject, which the program's pass does only as it ends
};

// `buffers` are the batch's, decoded. Throws BadRequest if they do not execute the moment's command.
Cut cut_batch(OwnCalls& calls, Recordings& recordings, const Attachments& attachments, const Moment& moment,
              std::span<const VkCommandBuffer> buffers);

}  // namespace reprise::replayer::contents
