#include "replayer/experiments/contents/cut.h"

#include <algorithm>

#include "replayer/experiments/contents/bad_request.h"
#include "replayer/experiments/contents/open_scopes.h"
#include "state/command_buffer.h"
#include "state/render_passes.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::RecordId;
using Commands = std::span<const KeptCommand>;

// All that runs before the moment.
struct Prefix {
  std::span<const VkCommandBuffer> primaries;  // whole
  Commands primary;
  // Of a vkCmdExecuteCommands that follows those, if the moment is inside one.
  std::vector<VkCommandBuffer> secondaries;  // whole
  Commands secondary;
};

// Labels change no contents, and may be opened in one command buffer and closed in another.
bool is_label(const format::RecordType& command) {
  using enum format::CommandKind;
  return command.is(kBeginLabel, kEndLabel, kInsertLabel);
}

class Cutter {
 public:
  Cutter(OwnCalls& calls, Recordings& recordings, const Attachments& attachments, const Moment& moment)
      : calls_(calls), recordings_(recordings), attachments_(attachments), moment_(moment) {}

  Cut cut(std::span<const VkCommandBuffer> buffers);

 private:
  std::vector<Prefix> find_in_primary() const;
  Commands up_to_moment(ObjectId buffer) const;
  void leave_out_unused_pass(Prefix& prefix);

  VkCommandBuffer record_again(ObjectId original, Commands commands);
  void end_open_scopes(VkCommandBuffer buffer, Commands commands);
  void run_out_subpasses(VkCommandBuffer buffer, const VkRenderPassBeginInfo& begin, uint32_t subpass);
  void end_suspended_pass(VkCommandBuffer buffer);

  OwnCalls& calls_;
  Recordings& recordings_;
  const Attachments& attachments_;
  const Moment& moment_;
  Suspension suspension_;
  Cut cut_;
};

// Empty if the buffer does not hold the moment's command.
Commands Cutter::up_to_moment(ObjectId buffer) const {
  const Commands all = recordings_.commands_of(buffer);
  const auto found = std::ranges::find(all, moment_.call, &KeptCommand::call);
  if (found == all.end() || all.front().type->id != RecordId::vkBeginCommandBuffer) return {};
  return {all.begin(), moment_.is_after || found == all.begin() ? found + 1 : found};
}

// One for each time that one execution of the primary command buffer executes the moment's command.
std::vector<Prefix> Cutter::find_in_primary() const {
  const bool is_nested = moment_.secondary != ObjectId::kNone;
  const Commands innermost = up_to_moment(is_nested ? moment_.secondary : moment_.primary);
  if (innermost.empty()) return {};
  if (!is_nested) return {{.primary = innermost}};

  std::vector<Prefix> found;
  const Commands primary = recordings_.commands_of(moment_.primary);
  for (size_t i = 1; i < primary.size(); ++i) {
    if (primary[i].type->id != RecordId::vkCmdExecuteCommands) continue;

    format::Arena arena;
    const auto& execute = *primary[i].decode(arena).get_if<args::vkCmdExecuteCommands>();
    std::vector<VkCommandBuffer> before;
    for (VkCommandBuffer secondary : elements(execute.pCommandBuffers, execute.commandBufferCount)) {
      if (id_of(secondary) == moment_.secondary) found.push_back({{}, primary.first(i), before, innermost});
      before.push_back(secondary);
    }
  }
  return found;
}

// Running out the subpasses would clear or resolve an attachment that the pass has not yet come to. Such a one is still
// as it was before the pass.
void Cutter::leave_out_unused_pass(Prefix& prefix) {
  for (const OpenScope& scope : find_open_scopes(prefix.primary)) {
    if (scope.kind != OpenScope::Kind::kRenderPass) continue;

    format::Arena arena;
    const std::optional<Attachments::Use> use =
        attachments_.use_in(*state::begin_info_of(prefix.primary[scope.begin].decode(arena)));
    if (!use || use->first_subpass <= scope.subpass) return;
    prefix = {prefix.primaries, prefix.primary.first(scope.begin)};
    cut_.layout = use->initial_layout;
    return;
  }
}

// Returns a new command buffer, which is not yet ended.
VkCommandBuffer Cutter::record_again(ObjectId original, Commands commands) {
  const auto* like = calls_.player().model().find<state::CommandBuffer>(original);
  if (!like) throw BadRequest("command buffer {} was freed before it was submitted", number(original));

  const VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = state::as_handle<VkCommandPool>(like->parent->id),
      .level = like->is_secondary ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY,
      .commandBufferCount = 1,
  };
  auto buffer = state::as_handle<VkCommandBuffer>(calls_.new_id());
  calls_.play(args::vkAllocateCommandBuffers{state::as_handle<VkDevice>(like->device->id), &info, &buffer});

  format::Arena arena;
  for (const KeptCommand& command : commands) {
    if (is_label(*command.type)) continue;
    arena.reset();
    const format::Record record = command.decode(arena);
    recordings_.follow(suspension_, record);
    format::store(record.args, buffer);
    calls_.play(*record.type, record.args);
  }
  return buffer;
}

void Cutter::end_open_scopes(VkCommandBuffer buffer, Commands commands) {
  std::vector<OpenScope> scopes = find_open_scopes(commands);
  std::ranges::reverse(scopes);
  for (const OpenScope& scope : scopes) {
    format::Arena arena;
    if (scope.kind == OpenScope::Kind::kRenderPass) {
      run_out_subpasses(buffer, *state::begin_info_of(commands[scope.begin].decode(arena)), scope.subpass);
    } else if (scope.kind == OpenScope::Kind::kRendering) {
      const auto& begin = *commands[scope.begin].decode(arena).get_if<args::vkCmdBeginRendering>();
      cut_.resolves_early |= attachments_.is_resolved_into(*begin.pRenderingInfo);
    }

    end_scope(calls_, buffer, scope);
    if (scope.kind == OpenScope::Kind::kRendering) end_suspended_pass(buffer);
  }
}

void Cutter::run_out_subpasses(VkCommandBuffer buffer, const VkRenderPassBeginInfo& begin, uint32_t subpass) {
  for (uint32_t next = subpass + 1; next < attachments_.subpass_count(begin.renderPass); ++next)
    calls_.play(args::vkCmdNextSubpass{buffer, VK_SUBPASS_CONTENTS_INLINE});

  if (const std::optional<Attachments::Use> use = attachments_.use_in(begin)) {
    cut_.layout = use->final_layout;
    cut_.resolves_early |= use->last_resolve >= subpass;
  }
}

// A suspended pass has stored nothing, and a batch must not end in one.
void Cutter::end_suspended_pass(VkCommandBuffer buffer) {
  const std::shared_ptr<const KeptCommand> kept = std::exchange(suspension_.begin, nullptr);
  if (!kept) return;

  format::Arena arena;
  VkRenderingInfo info = *kept->decode(arena).get_if<args::vkCmdBeginRendering>()->pRenderingInfo;
  info.flags = VK_RENDERING_RESUMING_BIT;
  cut_.resolves_early |= attachments_.is_resolved_into(info);
  calls_.play(args::vkCmdBeginRendering{buffer, &info});
  calls_.play(args::vkCmdEndRendering{buffer});
}

Cut Cutter::cut(std::span<const VkCommandBuffer> buffers) {
  const std::vector<Prefix> in_primary = find_in_primary();
  std::vector<Prefix> executions;
  for (size_t i = 0; i < buffers.size(); ++i) {
    if (id_of(buffers[i]) != moment_.primary) continue;
    for (const Prefix& each : in_primary) executions.emplace_back(each).primaries = buffers.first(i);
  }
  if (moment_.repeat >= executions.size()) {
    throw BadRequest("batch {} of call {} has no such execution of call {}", moment_.batch, number(moment_.submit),
                     number(moment_.call));
  }

  Prefix& prefix = executions[moment_.repeat];
  leave_out_unused_pass(prefix);
  for (VkCommandBuffer earlier : prefix.primaries) recordings_.follow(suspension_, id_of(earlier));
  VkCommandBuffer primary = record_again(moment_.primary, prefix.primary);

  if (!prefix.secondary.empty()) {
    for (VkCommandBuffer earlier : prefix.secondaries) recordings_.follow(suspension_, id_of(earlier));
    VkCommandBuffer secondary = record_again(moment_.secondary, prefix.secondary);
    end_open_scopes(secondary, prefix.secondary);
    calls_.play(args::vkEndCommandBuffer{secondary});

    prefix.secondaries.push_back(secondary);
    const auto count = static_cast<uint32_t>(prefix.secondaries.size());
    calls_.play(args::vkCmdExecuteCommands{primary, count, prefix.secondaries.data()});
  }

  end_open_scopes(primary, prefix.primary);
  end_suspended_pass(primary);
  calls_.play(args::vkEndCommandBuffer{primary});

  cut_.buffers.assign(prefix.primaries.begin(), prefix.primaries.end());
  cut_.buffers.push_back(primary);
  return cut_;
}

}  // namespace

Cut cut_batch(OwnCalls& calls, Recordings& recordings, const Attachments& attachments, const Moment& moment,
              std::span<const VkCommandBuffer> buffers) {
  return Cutter(calls, recordings, attachments, moment).cut(buffers);
}

}  // namespace reprise::replayer::contents
