// Brings a subresource or a range to the host. The image is left in another layout, so the replay cannot go on.
#pragma once

#include "replayer/experiments/contents.h"
#include "state/queues.h"
#include "state/resources.h"

namespace reprise::replayer::contents {

struct Source {
  const state::Resource& resource;
  std::string name;  // fit to print
  Subject subject;
  bool has_separate_layouts;  // for depth and stencil, on its device
};

// What a queue must be able to do for it, besides transfers.
VkQueueFlags queue_flags_for(const Source& source);

// The device must be done with the source. Throws BadRequest for a part that it does not have, or Error.
Contents copy_out(const Source& source, const state::Queue& queue);

}  // namespace reprise::replayer::contents
