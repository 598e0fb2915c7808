// Walks the command buffers of one batch.
#pragma once

#include "analysis/commands/pass_state.h"
#include "analysis/commands/recording.h"
#include "analysis/memory/tracker.h"
#include "analysis/objects/pipelines.h"
#include "analysis/world.h"
#include "format/api/footprint.h"
#include "state/bindings.h"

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

  // See Access.
  Pixels pixels = Pixels::kUnknown;
  bool is_in_rasterization_order = false;
  SubpassMask subpasses = 0;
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
  state::Bindings bound;
  state::Bindings::Change change;           // that the current command has made to those
  std::vector<VertexBinding> vertex_input;  // these two are dynamic state
  Switches switches = 0;

  // The bind point whose descriptors were last walked, and at which revision; 0 if anything was bound since.
  const state::BindPoint* walked = nullptr;
  uint64_t walked_at = 0;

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
  void run_command(const format::Record& record);
  void use_handles(const format::Record& record);

  Ref<const Command> made_;
  Cursor cursor_{};
};

// Each table is in the file of its name.
using Effects = format::Handlers<Execution>;
extern const Effects kDynamicStateEffects, kDrawEffects, kBarrierEffects, kPassEffects, kAttachmentEffects,
    kQueryEffects;

// Returns false for a command that is not a transfer.
bool touch_transferred(Execution& execution, const format::Record& command);

// What a draw or a dispatch does through its pipeline's descriptors and addresses.
void touch_shader_resources(Execution& execution, state::BindPoint& point, Switches switches);
// The same, and what it reads without a descriptor, where a replay has shown it.
void touch_footprint(Execution& execution, state::BindPoint& point, const Footprint& footprint);

// For that. The first marks a descriptor as in use, and gives it with its dynamic offset applied.
std::optional<state::Descriptor> use_descriptor(Execution& execution, state::BindPoint& point, uint32_t set,
                                                uint32_t binding, uint32_t element);
void use_samplers(Execution& execution, state::BindPoint& point);
VkAccessFlags2 access_through(VkDescriptorType type, bool writes);
VkObjectType object_type_of(VkDescriptorType type);

}  // namespace reprise::analysis
