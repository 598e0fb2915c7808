// Whose each command buffer is: the program's, or that of a layer above.
#include "capture_layer/call.h"

namespace reprise::layer {
namespace {

namespace args = format::args;

void allocate(Call& call, args::vkAllocateCommandBuffers& args) {
  CallOrigins& origins = call.device().origins;
  std::vector<const void*> layer_frames;
  if (origins.has_layers_above()) call.unlocked([&](ThreadLog&) { layer_frames = origins.note_allocation(); });

  call.forward();
  call.record([&](ThreadLog& log) {
    if (layer_frames.empty()) return;
    for (VkCommandBuffer handle : elements(args.pCommandBuffers, args.pAllocateInfo->commandBufferCount))
      CallOrigins::mark(*log.find<state::CommandBuffer>(handle), layer_frames);
  });
}

}  // namespace

constinit const Hooks kCommandBufferHooks = Hooks::of<allocate>();

}  // namespace reprise::layer
