// Walks the command buffers of one batch.
#pragma once

#include "analysis/commands/bound_state.h"
#include "analysis/commands/recording.h"
#include "analysis/memory/tracker.h"
#include "analysis/world.h"
#include "format/api/footprint.h"

namespace reprise::analysis {

// How a command touches something.
struct Touch {
  Stage stage;
  VkAccessFlags2 access;
  Role role = Role::kPlain;
  Certainty certainty = Certainty::kCertain;
  bool is_atomic = false;
  uint32_t set = 0;
  uint32_t binding = 0;
  bool is_repeat = false;  // it adds nothing to an earlier one, and only an observer needs it
};

class Execution {
 public:
  Execution(World& world, TrackedDevice& device, QueueState& queue, const Command& batch)
      : world(world), device(device), queue(queue), memory(world, device, queue), current(batch) {}

  // Whether a command that names no object needs to be walked.
  static bool has_effect(const format::RecordType& command);

  void run(std::span<const Ref<const Recording>> recordings);
  void run_next_secondary();

  // A copy of `current`, made when it is first asked for.
  const Ref<const Command>& command();
  // Call it after changing `current`.
  void forget_command() { made_ = nullptr; }

  // Marks the object as in use by this batch. Null, with a finding, if it does not exist.
  const state::Object* use(ObjectId id, VkObjectType type, Certainty certainty = Certainty::kCertain);
  // Its memory too.
  const state::Resource* use_resource(ObjectId id, VkObjectType type, Certainty certainty = Certainty::kCertain);

  // These leave out what the resource lacks.
  void touch_buffer(ObjectId buffer, Range bytes, const Touch& touch);
  void touch_image(ObjectId image, const VkImageSubresourceRange& range, const Box& box, VkImageLayout layout,
                   const Touch& touch);
  Access access_of(const Touch& touch, ObjectId resource);

  World& world;
  TrackedDevice& device;
  QueueState& queue;
  MemoryTracker memory;

  Command current;
  const format::RecordType* last_work = nullptr;  // the last command that touched memory, or was a barrier
  BoundState bound;
  PassState pass;
  PassPlace suspended;
  bool is_conditional = false;

  // Of the current command, in an exact check.
  std::optional<Footprint> footprint;
  ObjectId indirect_buffer{};

 private:
  struct Cursor {
    const Recording* recording;
    size_t next_secondary = 0;
  };

  void run_recording(const Recording& recording);
  void use_handles(const format::Record& record);

  Ref<const Command> made_;
  Cursor cursor_{};
};

// Each table is in the file of its name.
using Effects = format::Handlers<Execution>;
extern const Effects kBindingEffects, kDrawEffects, kTransferEffects, kBarrierEffects, kPassEffects;

// What a draw or a dispatch does through its pipeline's descriptors and addresses.
void touch_shader_resources(Execution& execution, BindPoint& point, bool has_fragments);
// The same, and what it reads without a descriptor, where a replay has shown it.
void touch_footprint(Execution& execution, const BindPoint& point, const Footprint& footprint);

// For that. The first marks a descriptor as in use, and gives it with its dynamic offset applied.
std::optional<state::Descriptor> use_descriptor(Execution& execution, const BoundSet& bound, uint32_t binding,
                                                uint32_t element);
void use_samplers(Execution& execution, const BindPoint& point);
VkAccessFlags2 access_through(VkDescriptorType type, bool writes);
VkObjectType object_type_of(VkDescriptorType type);

// What a draw does to its attachments.
void touch_targets(Execution& execution, uint8_t switches, uint32_t masked_colors);

}  // namespace reprise::analysis
