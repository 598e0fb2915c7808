// How each family of calls changes the model. Every function sees a call that succeeded, after its outputs were made.
#pragma once

#include "state/model.h"

namespace reprise::state {

namespace args = format::args;
using Updates = format::Handlers<Model>;

extern const Updates kResourceUpdates;
extern const Updates kDescriptorUpdates;
extern const Updates kPipelineUpdates;
extern const Updates kRenderPassUpdates;
extern const Updates kCommandBufferUpdates;
extern const Updates kQueueUpdates;
extern const Updates kSwapchainUpdates;
extern const Updates kEffectUpdates;

// What the call does to resources. A call has one update, and this one's is among the queues'.
void bind_sparse_memory(Model& model, args::vkQueueBindSparse& call);

}  // namespace reprise::state
