#include "capture_layer/call.h"

namespace reprise::layer {
namespace {

using format::RecordType;

const Hooks kHooks = Hooks::joining({&kQueueHooks, &kMemoryHooks, &kTemplateHooks, &kSwapchainHooks, &kResourceHooks,
                                     &kShaderHooks, &kDeviceHooks, &kInstanceHooks});

// Returns the thread's log, which now knows what call it is in, or null when not recording.
inline ThreadLog* enter(const Link& link, const RecordType& type) {
  ThreadLog* log = link.recorder ? link.recorder->log() : nullptr;
  if (log) log->enter(type.id, link.device_id);
  return log;
}

}  // namespace

Call::Call(const RecordType& type, void* args, Link& link)
    : type_(type), args_(args), link_(link), log_(enter(link, type)), stack_(log_ ? log_->take_stack(type.id) : 0) {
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

void Call::record() {
  record([](ThreadLog&) {});
}

void Call::retire() {
  locked([&](ThreadLog& log) { log.model().end_lives(note()); });
}

void Call::publish_outcome(uint8_t flags) {
  unlocked([&](ThreadLog& log) { log.publish_outcome(type_, args_, flags); });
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
  const Link& link = link_of(command_buffer);
  return {link.next_function(type.id), enter(link, type)};
}

void end_command(ThreadLog& log, const RecordType& type, const void* args) {
  log.recorder().guard([&] { log.add_command(type, args); });
  log.leave();
}

void intercept(const RecordType& type, void* args) {
  const auto* dispatchable = format::load<const void*>(args);
  if (!dispatchable) return;  // destroying nothing

  Call call(type, args, link_of(dispatchable));
  if (!kHooks(call, {.type = &type, .args = args})) call.forward_and_record();
}

}  // namespace reprise::layer
