#include "replayer/experiments/contents/open_scopes.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using Kind = OpenScope::Kind;

struct Walk {
  std::vector<OpenScope> open;
  size_t position = 0;
};

template <class Args, Kind kKind>
void begin(Walk& walk, Args&) {
  walk.open.push_back({kKind, walk.position});
}

template <class Args, Kind kKind>
void end(Walk& walk, Args&) {
  std::erase_if(walk.open, [](const OpenScope& scope) { return scope.kind == kKind; });
}

template <class Args>
void next_subpass(Walk& walk, Args&) {
  for (OpenScope& scope : walk.open) ++scope.subpass;
}

void begin_query(Walk& walk, args::vkCmdBeginQuery& call) {
  walk.open.push_back({.kind = Kind::kQuery, .pool = call.queryPool, .query = call.query});
}

void begin_indexed_query(Walk& walk, args::vkCmdBeginQueryIndexedEXT& call) {
  walk.open.push_back({.kind = Kind::kIndexedQuery, .pool = call.queryPool, .query = call.query, .index = call.index});
}

template <class Args>
void end_query(Walk& walk, Args& call) {
  std::erase_if(walk.open,
                [&](const OpenScope& scope) { return scope.pool == call.queryPool && scope.query == call.query; });
}

constexpr auto kSteps = format::Handlers<Walk>::of<
    begin<args::vkCmdBeginRenderPass, Kind::kRenderPass>, begin<args::vkCmdBeginRenderPass2, Kind::kRenderPass>,
    next_subpass<args::vkCmdNextSubpass>, next_subpass<args::vkCmdNextSubpass2>,
    end<args::vkCmdEndRenderPass, Kind::kRenderPass>, end<args::vkCmdEndRenderPass2, Kind::kRenderPass>,
    begin<args::vkCmdBeginRendering, Kind::kRendering>, end<args::vkCmdEndRendering, Kind::kRendering>,
    begin<args::vkCmdBeginConditionalRenderingEXT, Kind::kCondition>,
    end<args::vkCmdEndConditionalRenderingEXT, Kind::kCondition>,
    begin<args::vkCmdBeginTransformFeedbackEXT, Kind::kFeedback>,
    end<args::vkCmdEndTransformFeedbackEXT, Kind::kFeedback>, begin_query, begin_indexed_query,
    end_query<args::vkCmdEndQuery>, end_query<args::vkCmdEndQueryIndexedEXT>>();

}  // namespace

std::vector<OpenScope> find_open_scopes(std::span<const KeptCommand> commands) {
  Walk walk;
  format::Arena arena;
  for (; walk.position < commands.size(); ++walk.position) {
    const KeptCommand& command = commands[walk.position];
    if (!kSteps.has(command.type->id)) continue;
    arena.reset();
    kSteps(walk, command.decode(arena));
  }
  return walk.open;
}

void end_scope(OwnCalls& calls, VkCommandBuffer decoded, const OpenScope& scope) {
  switch (scope.kind) {
    case Kind::kRenderPass: return calls.play(args::vkCmdEndRenderPass{decoded});
    case Kind::kRendering: return calls.play(args::vkCmdEndRendering{decoded});
    case Kind::kQuery: return calls.play(args::vkCmdEndQuery{decoded, scope.pool, scope.query});
    case Kind::kIndexedQuery:
      return calls.play(args::vkCmdEndQueryIndexedEXT{decoded, scope.pool, scope.query, scope.index});
    case Kind::kCondition: return calls.play(args::vkCmdEndConditionalRenderingEXT{decoded});
    case Kind::kFeedback: return calls.play(args::vkCmdEndTransformFeedbackEXT{decoded});
  }
}

}  // namespace reprise::replayer::contents
