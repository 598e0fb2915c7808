#include "analysis/commands/recording.h"

#include "analysis/commands/execution.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

struct Recorder {
  World& world;
  Recording& recording;
};

template <class Args>
void note_set(Recorder& recorder, Args& call) {
  recorder.recording.event_steps.push_back({id_of(call.event), true});
}

template <class Args>
void note_waits(Recorder& recorder, Args& call) {
  for (const VkEvent event : elements(call.pEvents, call.eventCount))
    recorder.recording.event_steps.push_back({id_of(event), false});
}

// Only a primary one can execute others, so that there is never a circle.
void note_secondaries(Recorder& recorder, args::vkCmdExecuteCommands& call) {
  const state::Model& model = recorder.world.model;
  const bool is_primary = !model.find<state::CommandBuffer>(call.commandBuffer)->is_secondary;
  for (const VkCommandBuffer handle : elements(call.pCommandBuffers, call.commandBufferCount)) {
    const auto* buffer = model.find<state::CommandBuffer>(handle);
    const Ref<const Recording> secondary =
        is_primary && buffer && buffer->is_secondary ? tracked<TrackedCommandBuffer>(*buffer).recording : nullptr;
    recorder.recording.secondaries.push_back(secondary);
    if (secondary) std::ranges::copy(secondary->event_steps, std::back_inserter(recorder.recording.event_steps));
  }
}

constexpr auto kNotes = format::Handlers<Recorder>::of<note_set<args::vkCmdSetEvent>, note_set<args::vkCmdSetEvent2>,
                                                       note_waits<args::vkCmdWaitEvents>,
                                                       note_waits<args::vkCmdWaitEvents2>, note_secondaries>();

void begin(World& world, args::vkBeginCommandBuffer& call) {
  const auto* buffer = world.model.find<state::CommandBuffer>(call.commandBuffer);
  if (!buffer) return;

  check_reuse(world, *buffer, "recorded");
  auto& kept = tracked<TrackedCommandBuffer>(*buffer);
  kept.allows_simultaneous_use = (call.pBeginInfo->flags & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) != 0;
  kept.recording = std::make_shared<Recording>(Recording{buffer->id});
}

void end(World& world, args::vkEndCommandBuffer& call) {
  const auto* buffer = world.model.find<state::CommandBuffer>(call.commandBuffer);
  if (Recording* recording = buffer ? tracked<TrackedCommandBuffer>(*buffer).recording.get() : nullptr)
    recording->end = world.record->call;
}

}  // namespace

void record_command(World& world) {
  const format::Record& record = *world.record;
  const bool names_objects = record.handles.size() > 1;
  if (!names_objects && !Execution::has_effect(*record.type) && !world.observer) return;

  const auto* buffer = world.model.find<state::CommandBuffer>(format::load<VkCommandBuffer>(record.args));
  Recording* recording = buffer ? tracked<TrackedCommandBuffer>(*buffer).recording.get() : nullptr;
  if (!recording) return check_handles(world);
  if (recording->end != CallIndex::kNone) return;

  recording->commands.add(*record.type, world.encoder.encode(*record.type, record.args));
  recording->origins.push_back({record.call, world.stack});

  Recorder recorder{world, *recording};
  kNotes(recorder, record);
}

constinit const Steps kRecordingSteps = Steps::of<begin, end>();

}  // namespace reprise::analysis
