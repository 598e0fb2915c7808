#include "replayer/steering/command_orders.h"

#include "analysis/order/stages.h"
#include "state/render_passes.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using analysis::mask_of;
using analysis::Stage;

// The other bits are for images, whose layout transitions keep their order.
constexpr uint64_t kEventChain = 1;
constexpr uint64_t kQueryChain = 2;
constexpr uint64_t kSuspendedPassChain = 4;
constexpr int kFirstImageChain = 3;

constexpr analysis::StageMask kGraphicsStages = mask_of(Stage::kComputeShader) - mask_of(Stage::kDrawIndirect);

CommandOrder order_of(format::CommandKind kind) {
  using enum format::CommandKind;
  switch (kind) {
    case kBeginPass: return {.works_in = kGraphicsStages, .nesting = 1};
    case kDraw:
    case kBeginFeedback:
    case kClearAttachments: return {.works_in = kGraphicsStages};
    case kDispatch: return {.works_in = mask_of(Stage::kDrawIndirect, Stage::kComputeShader)};
    case kBeginCondition: return {.works_in = mask_of(Stage::kCondition), .nesting = 1};
    case kBeginQuery: return {.chains = kQueryChain, .nesting = 1};
    case kEndPass:
    case kEndCondition:
    case kEndQuery: return {.nesting = -1};
    case kResetQueries: return {.works_in = mask_of(Stage::kCopy, Stage::kClear), .chains = kQueryChain};
    case kCopyQueries: return {.works_in = mask_of(Stage::kCopy), .chains = kQueryChain, .may_block = true};
    case kWriteTimestamp: return {.works_in = mask_of(Stage::kEnd), .chains = kQueryChain};
    case kCopy: return {.works_in = mask_of(Stage::kCopy)};
    case kBlit: return {.works_in = mask_of(Stage::kBlit)};
    case kResolve: return {.works_in = mask_of(Stage::kResolve)};
    case kClear: return {.works_in = mask_of(Stage::kClear)};
    case kChangeEvent: return {.chains = kEventChain};
    case kWaitEvents: return {.chains = kEventChain, .may_block = true};
    default: return {};
  }
}

void add_scopes(CommandOrder& order, VkPipelineStageFlags2 source, VkPipelineStageFlags2 destination) {
  order.waits_for |= analysis::first_scope_of(source);
  order.holds_back |= analysis::second_scope_of(destination);
}

template <class ImageBarrier>
void add_transitions(CommandOrder& order, const ImageBarrier* barriers, uint32_t count) {
  for (const ImageBarrier& barrier : elements(barriers, count)) {
    if (barrier.oldLayout != barrier.newLayout)
      order.chains |= uint64_t{1} << (kFirstImageChain + number(id_of(barrier.image)) % (64 - kFirstImageChain));
  }
}

void add_dependency(CommandOrder& order, const VkDependencyInfo& info) {
  const auto add_all = [&](auto barriers) {
    for (const auto& barrier : barriers) add_scopes(order, barrier.srcStageMask, barrier.dstStageMask);
  };
  add_scopes(order, 0, 0);
  add_all(elements(info.pMemoryBarriers, info.memoryBarrierCount));
  add_all(elements(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount));
  add_all(elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount));
  add_transitions(order, info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
}

template <class Args>
void original_barrier(CommandOrder& order, Args& call) {
  add_scopes(order, call.srcStageMask, call.dstStageMask);
  add_transitions(order, call.pImageMemoryBarriers, call.imageMemoryBarrierCount);
}

void barrier(CommandOrder& order, args::vkCmdPipelineBarrier2& call) {
  add_dependency(order, *call.pDependencyInfo);
}

// A wait's first scope is that of the commands that set its events, which it follows in their chain.
void wait_events(CommandOrder& order, args::vkCmdWaitEvents& call) {
  original_barrier(order, call);
  order.waits_for = 0;
}

void wait_events2(CommandOrder& order, args::vkCmdWaitEvents2& call) {
  for (const VkDependencyInfo& info : elements(call.pDependencyInfos, call.eventCount)) add_dependency(order, info);
  order.waits_for = 0;
}

void set_event2(CommandOrder& order, args::vkCmdSetEvent2& call) {
  add_dependency(order, *call.pDependencyInfo);
  order.holds_back = 0;
}

template <class Args>
void change_event(CommandOrder& order, Args& call) {
  order.waits_for = analysis::first_scope_of(call.stageMask);
}

void write_timestamp(CommandOrder& order, args::vkCmdWriteTimestamp& call) {
  order.waits_for = analysis::first_scope_of(call.pipelineStage);
}

void write_timestamp2(CommandOrder& order, args::vkCmdWriteTimestamp2& call) {
  order.waits_for = analysis::first_scope_of(call.stage);
}

void begin_rendering(CommandOrder& order, args::vkCmdBeginRendering& call) {
  if (call.pRenderingInfo->flags & (VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT))
    order.chains |= kSuspendedPassChain;
}

constexpr auto kParameterReaders =
    format::Handlers<CommandOrder>::of<original_barrier<args::vkCmdPipelineBarrier>, barrier, wait_events, wait_events2,
                                       set_event2, change_event<args::vkCmdSetEvent>,
                                       change_event<args::vkCmdResetEvent>, change_event<args::vkCmdResetEvent2>,
                                       write_timestamp, write_timestamp2, begin_rendering>();

// Each dependency counts as a barrier around the whole pass, as it does on most drivers.
void add_dependencies(CommandOrder& order, const state::RenderPass& pass) {
  add_scopes(order, 0, 0);
  for (const state::RenderPass::Dependency& each : pass.dependencies)
    add_scopes(order, each.masks.srcStageMask, each.masks.dstStageMask);
}

}  // namespace

CommandOrder order_of(const state::Model& model, const format::Record& command) {
  CommandOrder order = order_of(command.type->kind);
  order.call = command.call;
  kParameterReaders(order, command);
  const VkRenderPassBeginInfo* begin = state::begin_info_of(command);
  if (const auto* pass = begin ? model.find<state::RenderPass>(begin->renderPass) : nullptr)
    add_dependencies(order, *pass);
  return order;
}

}  // namespace reprise::replayer
