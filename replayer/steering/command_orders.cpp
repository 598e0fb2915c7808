#include "replayer/steering/command_orders.h"

#include "analysis/order/stages.h"
#include "format/api/chain.h"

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

struct Family {
  std::string_view name_start;
  CommandOrder order;
};
// The first that fits counts.
constexpr Family kFamilies[] = {
    {"vkCmdBeginRender", {.works_in = kGraphicsStages, .nesting = 1}},
    {"vkCmdEndRender", {.nesting = -1}},
    {"vkCmdDraw", {.works_in = kGraphicsStages}},
    {"vkCmdBeginTransformFeedback", {.works_in = kGraphicsStages}},
    {"vkCmdDispatch", {.works_in = mask_of(Stage::kDrawIndirect, Stage::kComputeShader)}},
    {"vkCmdBeginConditional", {.works_in = mask_of(Stage::kCondition), .nesting = 1}},
    {"vkCmdEndConditional", {.nesting = -1}},
    {"vkCmdBeginQuery", {.chains = kQueryChain, .nesting = 1}},
    {"vkCmdEndQuery", {.nesting = -1}},
    {"vkCmdResetQuery", {.works_in = mask_of(Stage::kCopy, Stage::kClear), .chains = kQueryChain}},
    {"vkCmdCopyQuery", {.works_in = mask_of(Stage::kCopy), .chains = kQueryChain, .may_block = true}},
    {"vkCmdWriteTimestamp", {.works_in = mask_of(Stage::kEnd), .chains = kQueryChain}},
    {"vkCmdCopy", {.works_in = mask_of(Stage::kCopy)}},
    {"vkCmdBlit", {.works_in = mask_of(Stage::kBlit)}},
    {"vkCmdResolve", {.works_in = mask_of(Stage::kResolve)}},
    {"vkCmdClearAttachments", {.works_in = kGraphicsStages}},
    {"vkCmdClear", {.works_in = mask_of(Stage::kClear)}},
    {"vkCmdFillBuffer", {.works_in = mask_of(Stage::kClear)}},
    {"vkCmdUpdateBuffer", {.works_in = mask_of(Stage::kClear)}},
    {"vkCmdSetEvent", {.chains = kEventChain}},
    {"vkCmdResetEvent", {.chains = kEventChain}},
    {"vkCmdWaitEvents", {.chains = kEventChain, .may_block = true}},
};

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

void begin_rendering(CommandOrder& order, args::vkCmdBeginRendering& call) {
  if (call.pRenderingInfo->flags & (VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT))
    order.chains |= kSuspendedPassChain;
}

constexpr auto kParameterReaders =
    format::Handlers<CommandOrder>::of<original_barrier<args::vkCmdPipelineBarrier>, barrier, wait_events, wait_events2,
                                       set_event2, change_event<args::vkCmdSetEvent>,
                                       change_event<args::vkCmdResetEvent>, change_event<args::vkCmdResetEvent2>,
                                       begin_rendering>();

// Each dependency counts as a barrier around the whole pass, as it does on most drivers.
template <class Info>
CommandOrder order_of_pass(const Info& info) {
  CommandOrder order;
  add_scopes(order, 0, 0);
  for (const auto& dependency : elements(info.pDependencies, info.dependencyCount)) {
    add_scopes(order, dependency.srcStageMask, dependency.dstStageMask);
    if constexpr (requires { dependency.pNext; }) {
      if (const auto* masks = format::find_in_chain<VkMemoryBarrier2>(dependency.pNext))
        add_scopes(order, masks->srcStageMask, masks->dstStageMask);
    }
  }
  return order;
}

}  // namespace

void CommandOrders::note(const format::Record& record) {
  const auto note_pass = [&](const auto* call) {
    if (call && call->pRenderPass) render_passes_[id_of(*call->pRenderPass)] = order_of_pass(*call->pCreateInfo);
  };
  note_pass(record.get_if<args::vkCreateRenderPass>());
  note_pass(record.get_if<args::vkCreateRenderPass2>());
  if (const auto* call = record.get_if<args::vkDestroyRenderPass>()) render_passes_.erase(id_of(call->renderPass));
}

CommandOrder CommandOrders::of(const format::Record& command) const {
  static const std::vector<CommandOrder> by_id = [] {
    std::vector<CommandOrder> all;
    for (const format::RecordType& type : format::kRecordTypes) {
      const auto family = std::ranges::find_if(kFamilies, [&](const Family& each) {
        return type.structure && std::string_view(type.name()).starts_with(each.name_start);
      });
      all.push_back(family == std::end(kFamilies) ? CommandOrder() : family->order);
    }
    return all;
  }();

  CommandOrder order = by_id[static_cast<size_t>(command.id())];
  order.call = command.call;
  kParameterReaders(order, command);
  for (const format::HandleSlot& slot : order.nesting > 0 ? command.handles : command.handles.first(0)) {
    const auto pass = render_passes_.find(slot.id);
    if (pass == render_passes_.end()) continue;
    order.waits_for = pass->second.waits_for;
    order.holds_back = pass->second.holds_back;
  }
  return order;
}

}  // namespace reprise::replayer
