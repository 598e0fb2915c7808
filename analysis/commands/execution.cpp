#include "analysis/commands/execution.h"

#include "analysis/outcomes/footprints.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

void execute(Execution& execution, args::vkCmdExecuteCommands& call) {
  for (uint32_t i = 0; call.pCommandBuffers && i < call.commandBufferCount; ++i) execution.run_next_secondary();
}

void begin_label(Execution& execution, args::vkCmdBeginDebugUtilsLabelEXT& call) {
  execution.queue.labels.push(format::or_empty(call.pLabelInfo->pLabelName));
}

void begin_marker(Execution& execution, args::vkCmdDebugMarkerBeginEXT& call) {
  execution.queue.labels.push(format::or_empty(call.pMarkerInfo->pMarkerName));
}

template <class Args>
void end_label(Execution& execution, Args&) {
  execution.queue.labels.pop();
}

constexpr Effects kOwnEffects =
    Effects::of<execute, begin_label, begin_marker, end_label<args::vkCmdEndDebugUtilsLabelEXT>,
                end_label<args::vkCmdDebugMarkerEndEXT>>();

const Effects& effects() {
  static const Effects all = Effects::joining({&kOwnEffects, &kDynamicStateEffects, &kDrawEffects, &kBarrierEffects,
                                               &kPassEffects, &kAttachmentEffects, &kQueryEffects});
  return all;
}

}  // namespace

bool Execution::has_effect(const format::RecordType& command) {
  return effects().has(command.id) || command.has(format::RecordType::kTouchesMemory) ||
         command.is(format::CommandKind::kBindDescriptors, format::CommandKind::kBindVertices);
}

void Execution::run(std::span<const Ref<const Recording>> recordings) {
  for (const Ref<const Recording>& recording : recordings) {
    current.primary = recording->buffer;
    current.primary_end = recording->end;
    run_recording(*recording);
  }
}

void Execution::run_next_secondary() {
  const Cursor outer = {cursor_.recording, cursor_.next_secondary + 1};
  if (const Ref<const Recording>& secondary = cursor_.recording->secondaries[cursor_.next_secondary]) {
    current.secondary = secondary->buffer;
    run_recording(*secondary);
    current.secondary = {};
  }
  cursor_ = outer;
}

void Execution::run_recording(const Recording& recording) {
  cursor_ = {&recording};
  bound = {};
  walked_at = 0;
  if (world.observer) world.observer->on_command_buffer(*this);
  state::ScratchDecoder& decoder = world.decoders[current.secondary == ObjectId::kNone ? 0 : 1];
  auto origin = recording.origins.begin();
  recording.commands.for_each([&](const format::RecordType& type, format::Bytes encoded) {
    current.call = origin->call;
    current.stack = origin++->stack;
    run_command(decoder.decode(type, encoded));
  });
}

void Execution::run_command(const format::Record& record) {
  current.type = record.type;
  current.serial = ++world.serial;
  current.shader = 0;
  forget_command();

  footprint.reset();
  if (world.footprints && record.type->has(format::RecordType::kHasFootprint)) {
    footprint = world.footprints->take({current.submit, current.call});
    if (!footprint) world.findings.note_unchecked("exactly, some draws or dispatches that the replay did not run");
  }
  change = bound.apply(world.model, record);
  if (record.type->is(format::CommandKind::kBindPipeline, format::CommandKind::kBindDescriptors)) walked_at = 0;

  if (world.observer) world.observer->on_command(*this, record);
  use_handles(record);
  const bool is_followed = effects()(*this, record) || touch_transferred(*this, record);
  if (!is_followed && record.type->has(format::RecordType::kTouchesMemory))
    world.findings.note_unfollowed(fmt::format("what {} touches", record.type->name()));
  if (world.observer) world.observer->on_command_end(*this);
}

const Ref<const Command>& Execution::command() {
  if (!made_) {
    current.label = queue.labels.top();
    made_ = std::make_shared<Command>(current);
  }
  return made_;
}

// A layout or a template is needed only while the command is recorded.
void Execution::use_handles(const format::Record& record) {
  for (const format::HandleSlot& slot : record.handles.subspan(std::min<size_t>(record.handles.size(), 1))) {
    if (slot.type == VK_OBJECT_TYPE_PIPELINE_LAYOUT || slot.type == VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE) continue;
    use(slot.id, slot.type);
  }
}

const state::Object* Execution::use(ObjectId id, VkObjectType type, Certainty certainty) {
  if (id == ObjectId::kNone) return nullptr;

  const state::Object* object = world.model.find(id);
  if (!object || object->type != type || !object->device || &TrackedDevice::of(*object) != &device) {
    // An array may keep descriptors of what is gone, so long as no shader reaches them.
    if (certainty != Certainty::kPossible) report_dead(world, id, type, *command(), certainty);
    return nullptr;
  }

  Tracked& kept = Tracked::of(*object);
  if (kept.has_use(current.lane, current.batch, certainty)) return object;

  kept.add_use(command(), certainty);
  if (world.observer) world.observer->on_use(*object);
  return object;
}

const state::Resource* Execution::use_resource(ObjectId id, VkObjectType type, Certainty certainty) {
  const auto* resource = static_cast<const state::Resource*>(use(id, type, certainty));
  if (resource) use(tracked<TrackedResource>(*resource).memory, VK_OBJECT_TYPE_DEVICE_MEMORY, certainty);
  return resource;
}

Access Execution::access_of(const Touch& touch, ObjectId resource) {
  last_work = current.type;
  const bool may_be_skipped = is_conditional && !footprint && touch.stage != Stage::kCondition &&
                              current.type->has(format::RecordType::kRunsShaders);
  return {.command = command(),
          .point = queue.order.here(touch.stage),
          .use = use_of(touch.stage, touch.access),
          .role = touch.role,
          .certainty = may_be_skipped ? Certainty::kPossible : touch.certainty,
          .is_atomic = touch.is_atomic,
          .resource = resource,
          .set = touch.set,
          .binding = touch.binding,
          .pixels = touch.pixels,
          .is_in_rasterization_order = touch.is_in_rasterization_order,
          .subpasses = touch.subpasses};
}

void Execution::touch_buffer(ObjectId id, Range bytes, const Touch& touch) {
  const auto* buffer = static_cast<const state::Buffer*>(use_resource(id, VK_OBJECT_TYPE_BUFFER, touch.certainty));
  if (buffer) bytes = bytes & Range{0, buffer->size};
  if (buffer && !bytes.empty()) memory.access(*buffer, {id, bytes}, access_of(touch, id));
}

void Execution::touch_image(ObjectId id, const VkImageSubresourceRange& range, const Box& box, VkImageLayout layout,
                            const Touch& touch) {
  const state::Resource* image = use_resource(id, VK_OBJECT_TYPE_IMAGE, touch.certainty);
  if (!image) return;

  Access access = access_of(touch, id);
  access.box = box;
  const Region region = {id, {}, tracked<TrackedImage>(*image).clipped(range)};
  if (touch.is_repeat) return world.observer->on_touch(access, region);
  memory.access(*image, region, access, layout);
}

}  // namespace reprise::analysis
