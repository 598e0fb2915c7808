#pragma once

#include "replayer/experiments/contents/own_calls.h"
#include "replayer/experiments/contents/recordings.h"

namespace reprise::replayer::contents {

// Something that a command buffer has begun, and must end before it ends.
struct OpenScope {
  enum class Kind : uint8_t { kRenderPass, kRendering, kQuery, kIndexedQuery, kCondition, kFeedback };

  Kind kind{};
  size_t begin = 0;  // the position of its command

  uint32_t subpass = 0;
  VkQueryPool pool = VK_NULL_HANDLE;  // decoded
  uint32_t query = 0;
  uint32_t index = 0;
};

// Outermost first.
std::vector<OpenScope> find_open_scopes(std::span<const KeptCommand> commands);

// Records the end of a scope. A render pass must be in its last subpass.
void end_scope(OwnCalls& calls, VkCommandBuffer decoded, const OpenScope& scope);

}  // namespace reprise::replayer::contents
