#include "replayer/experiments/contents/recordings.h"

namespace reprise::replayer::contents {

namespace args = format::args;
using format::RecordId;

void Recordings::note(const format::Record& record) {
  const bool is_begin = record.id() == RecordId::vkBeginCommandBuffer;
  if (!is_begin && !record.type->has(format::RecordType::kRecording)) return;

  const ObjectId buffer = id_of(format::load<VkCommandBuffer>(record.args));
  if (is_begin) {
    commands_.erase(buffer);
    suspensions_.erase(buffer);
  }
  if (buffer == moment_.primary || buffer == moment_.secondary) commands_[buffer].push_back(keep(record));
  if (record.id() == RecordId::vkCmdBeginRendering || record.id() == RecordId::vkCmdExecuteCommands)
    follow(suspensions_[buffer], record);
}

KeptCommand Recordings::keep(const format::Record& record) {
  const format::Bytes encoded = encoder_.encode(*record.type, record.args);
  return {record.call, record.type, {encoded.begin(), encoded.end()}};
}

std::span<const KeptCommand> Recordings::commands_of(ObjectId buffer) const {
  const auto found = commands_.find(buffer);
  return found == commands_.end() ? std::span<const KeptCommand>() : found->second;
}

void Recordings::follow(Suspension& suspension, ObjectId buffer) const {
  const auto found = suspensions_.find(buffer);
  if (found != suspensions_.end() && found->second.is_known) suspension = found->second;
}

void Recordings::follow(Suspension& suspension, const format::Record& command) {
  if (const auto* begin = command.get_if<args::vkCmdBeginRendering>()) {
    const bool suspends = begin->pRenderingInfo->flags & VK_RENDERING_SUSPENDING_BIT;
    suspension = {true, suspends ? std::make_shared<KeptCommand>(keep(command)) : nullptr};
  }
  if (const auto* execute = command.get_if<args::vkCmdExecuteCommands>()) {
    for (VkCommandBuffer secondary : elements(execute->pCommandBuffers, execute->commandBufferCount))
      follow(suspension, id_of(secondary));
  }
}

}  // namespace reprise::replayer::contents
