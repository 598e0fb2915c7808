#include "capture_layer/call.h"

#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/capture_trigger.h"
#include "state/device_loss.h"
#include "state/submit_info.h"

namespace reprise::layer {
namespace {

using format::RecordType;

const Hooks kHooks =
    Hooks::joining({&kQueueHooks, &kMemoryHooks, &kTemplateHooks, &kSwapchainHooks, &kResourceHooks, &kShaderHooks,
                    &kDeviceHooks, &kInstanceHooks, &kCreateInfoHooks, &kCommandBufferHooks});

// Returns the thread's log, which now knows what call it is in, or null if there is no recorder.
inline ThreadLog* enter(const Link& link, const RecordType& type) {
  ThreadLog* log = link.recorder ? link.recorder->log() : nullptr;
  if (log) log->enter(type.id, link.device_id);
  return log;
}

// Null unless all of its command buffers are one layer's.
template <class Args>
const OtherLayer* origin_of_submit(const ThreadLog& log, const void* args) {
  const auto& call = *static_cast<const Args*>(args);
  std::set<const OtherLayer*> owners;
  for (const auto& info : elements(call.pSubmits, call.submitCount)) {
    state::for_each_command_buffer(info, [&](VkCommandBuffer each) {
      owners.insert(CallOrigins::of_buffer(log.find<state::CommandBuffer>(each)));
    });
  }
  return owners.size() == 1 ? *owners.begin() : nullptr;
}

// The layer above that has made a call for itself, or null.
const OtherLayer* origin_of(Link& link, const ThreadLog& log, const RecordType& type, const void* args,
                            const void* return_address) {
  namespace calls = format::args;
  if (!link.origins.has_layers_above()) return nullptr;

  const OtherLayer* owner = nullptr;
  if (type.structure->members.front().object_type == VK_OBJECT_TYPE_COMMAND_BUFFER) {
    const auto* buffer = log.find<state::CommandBuffer>(format::load<VkCommandBuffer>(args));
    if (type.id == calls::vkBeginCommandBuffer::kId) link.origins.settle_owner(buffer);
    owner = CallOrigins::of_buffer(buffer);
  }
  if (type.id == calls::vkQueueSubmit::kId) owner = origin_of_submit<calls::vkQueueSubmit>(log, args);
  if (type.id == calls::vkQueueSubmit2::kId) owner = origin_of_submit<calls::vkQueueSubmit2>(log, args);
  return owner ? owner : link.origins.of_call(type.id, return_address);
}

// Programs read the marks that their work left in mapped memory, to see how far it came.
void note_device_loss(Call& call) {
  call.locked([&](ThreadLog& log) {
    watches_of(call, log).doubt(log);
    if (std::exchange(call.device().is_lost, true)) return;

    const state::Device& device = *log.model().find<state::Device>(call.device().device_id);
    for (const std::string& line : state::DeviceLoss::of(log.model(), device, call.type()).lines()) report(line);
  });
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

void run_hook(Call& call, void* args) {
  if (!kHooks(call, {.type = &call.type(), .args = args})) call.forward_and_record();
  if (call.type().result(args) == VK_ERROR_DEVICE_LOST && call.type().level == format::Level::kDevice)
    note_device_loss(call);
}

// Each call that uses a queue takes its turn, and held work goes to the driver once its signal has.
void run_through_gate(Call& call, void* args, QueueGate& gate) {
  using format::RecordId;
  const RecordId id = call.type().id;
  const bool is_on_queue = call.type().structure->members.front().object_type == VK_OBJECT_TYPE_QUEUE;
  auto* queue = is_on_queue ? format::load<VkQueue>(args) : VK_NULL_HANDLE;

  // A payload can be exported only once its signal is pending.
  const bool needs_all_work =
      id == RecordId::vkGetFenceFdKHR || id == RecordId::vkGetSemaphoreFdKHR || id == RecordId::vkDestroyDevice;
  if (is_on_queue || needs_all_work) gate.release(needs_all_work);
  if (id == RecordId::vkQueueWaitIdle || id == RecordId::vkDeviceWaitIdle) gate.wait_until_released(queue);

  std::optional<QueueGate::Turn> turn;
  if (is_on_queue || id == RecordId::vkDeviceWaitIdle || id == RecordId::vkDestroyDevice) turn.emplace(gate, queue);
  run_hook(call, args);
  turn.reset();

  if (is_on_queue || id == RecordId::vkSignalSemaphore || id == RecordId::vkImportSemaphoreFdKHR) gate.release();
}

}  // namespace

Call::Call(const RecordType& type, void* args, Link& link, const void* return_address)
    : type_(type),
      args_(args),
      link_(link),
      log_(enter(link, type)),
      stack_(log_ ? log_->take_stack(type.id, origin_of(link, *log_, type, args, return_address)) : 0) {
  if (log_ && type.times_offset != 0) type.times(args).start = log_->recorder().now();
}

Call::~Call() {
  if (log_) log_->leave();
}

void Call::forward() {
  type_.invoke(link_.next_function(type_.id), args_);
  if (!log_) return;

  // A debug callback may have called Vulkan on another device.
  log_->enter(type_.id, link_.device_id);
  if (type_.times_offset != 0) {
    format::Times& times = type_.times(args_);
    times.duration = static_cast<uint32_t>(std::min<uint64_t>(log_->recorder().now() - times.start, UINT32_MAX));
  }
}

Watches& watches_of(const Call& call, const ThreadLog& log) {
  const auto* device = log.model().find<state::Device>(call.device().device_id);
  if (!device || !device->private_data) throw Error("the layer has lost track of a device");
  return Watches::of(*device);
}

void Call::record() {
  record([](ThreadLog&) {});
}

void Call::retire() {
  locked([&](ThreadLog& log) { log.model().end_lives(note()); });
}

void Call::publish_outcome(uint8_t flags) {
  unlocked([&](ThreadLog& log) { log.publish_outcome(type_, args_, flags); });
}

uint8_t Call::end_frame() {
  if (CaptureTrigger* capture_trigger = link_.recorder->capture_trigger()) capture_trigger->count_frame();
  is_between_frames = true;
  return format::EntryHeader::kEndsFrame;
}

void Call::forward_and_record() {
  if (state::Model::ends_lives(type_)) {
    retire();
    forward();
    publish_outcome();
  } else {
    forward();
    record();
  }
}

CommandCall begin_command(const RecordType& type, const void* command_buffer) {
  Link& link = link_of(command_buffer);
  return {link.next_function(type.id), enter(link, type), link};
}

void end_command(const CommandCall& call, const RecordType& type, const void* args, const void* return_address) {
  ThreadLog& log = *call.log;
  log.recorder().guard([&] {
    const bool may_be_of_layer = call.link.origins.has_layers_above();
    log.add_command(type, args, may_be_of_layer ? origin_of(call.link, log, type, args, return_address) : nullptr);
  });
  log.leave();
}

void intercept(const RecordType& type, void* args, const void* return_address) {
  const auto* dispatchable = format::load<const void*>(args);
  if (!dispatchable) return;  // destroying nothing

  Link& link = link_of(dispatchable);
  CaptureTrigger* capture_trigger = link.recorder ? link.recorder->capture_trigger() : nullptr;
  Call call(type, args, link, return_address);
  if (!capture_trigger) return run_hook(call, args);

  QueueGate* gate = type.level == format::Level::kDevice ? call.device().gate.get() : nullptr;
  gate ? run_through_gate(call, args, *gate) : run_hook(call, args);
  if (call.is_between_frames && link.recorder->is_on())
    call.unlocked([&](ThreadLog& log) { capture_trigger->between_frames(log); });
}

}  // namespace reprise::layer
