#pragma once

#include "state/encoded_commands.h"
#include "state/object.h"

namespace reprise::state {

struct CommandPool : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_COMMAND_POOL;

  uint32_t family = 0;
};

struct CommandBuffer : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_COMMAND_BUFFER;

  // A query that it ends, or an event that it sets: the host can poll that to learn how far the work has come.
  struct ProgressMark {
    ObjectId object;
    uint32_t index;
  };

  // Keeps the command if it bears on what gets written, on a label, or on what the model follows. It does not look at
  // the model, so a thread can record without a lock.
  void record(const format::RecordType& command, format::Bytes encoded, ScratchDecoder& decoder);
  // Notes only what can keep a submission from running, which is all that a replay needs.
  void record_dependencies(const format::Record& command);
  static bool has_dependencies(const format::RecordType& command);

  uint32_t family() const { return static_cast<const CommandPool*>(parent)->family; }

  bool is_secondary = false;
  uint32_t thread = 0;  // the last to record in it

  // As the model's `follows_uses` and `follows_effects` were when it was begun.
  bool keeps_everything = false;
  bool keeps_effects = false;
  // Its user sets this before it records the first bind of such a pipeline. Draws matter only from then on, which in
  // most buffers is never.
  bool has_writing_shaders = false;

  EncodedCommands commands;
  std::vector<ObjectId> host_events;  // waited for with the host in the first scope
  std::vector<ObjectId> secondaries;
  std::vector<ProgressMark> progress_marks;
};

}  // namespace reprise::state
