#pragma once

// What commands leave behind that no copy can fetch: layouts, queue family ownership, and events. A model follows them
// only if it is told to. A batch takes effect as it becomes runnable.

#include "state/command_buffer.h"
#include "state/queues.h"
#include "state/resources.h"

namespace reprise::state {

// Whether a CommandBuffer must keep such a command for that.
bool has_effects(format::RecordId command);

void run_effects(Model& model, const Queue& queue, const SubmittedBatch& batch);

// As few parts as say how a resource is held. They leave out subresources that have no layout, as all do whose memory
// another image has taken over.
std::vector<format::PartState> parts_of(const Resource& resource);

}  // namespace reprise::state
