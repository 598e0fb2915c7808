#pragma once

#include "capture_layer/link.h"
#include "capture_layer/thread_log.h"

namespace reprise::layer {

// One intercepted call. A hook strings its steps together. They run even once recording has stopped, since the
// program's memory is staged by what the model knows.
class Call {
 public:
  Call(const format::RecordType& type, void* args, Link& link, const void* return_address = nullptr);
  Call(const Call&) = delete;
  ~Call();

  const format::RecordType& type() const { return type_; }
  const format::DispatchTable& next() const { return link_.next; }
  InstanceLink& instance() const { return static_cast<InstanceLink&>(link_); }
  DeviceLink& device() const { return static_cast<DeviceLink&>(link_); }
  // Null if recording never started in this process.
  ThreadLog* log() const { return log_; }

  // Passes the call to the next layer, and times it.
  void forward();

  // Runs `work(ThreadLog&)` under the recorder's lock.
  template <class Work>
  void locked(Work work) {
    unlocked([&](ThreadLog& log) {
      const std::lock_guard lock(log.recorder().mutex);
      work(log);
    });
  }

  template <class Work>
  void unlocked(Work work) {
    if (log_ && link_.recorder->log()) link_.recorder->guard([&] { work(*log_); });
  }

  // For use in `locked`.
  format::Record note() const { return log_->note(type_, args_, stack_); }

  // Notes the call and publishes it.
  void record();
  // The same, and then runs `after(ThreadLog&)` under the same lock if the call succeeded.
  template <class After>
  void record(After after) {
    locked([&](ThreadLog& log) {
      note();
      log.publish();
      if (type_.result(args_) >= 0) after(log);
    });
  }

  // Ids are retired before the driver can hand their values out again, and the call is published once it has returned.
  void retire();
  void publish_outcome(uint8_t flags = 0);

  // For use in `locked`. Returns the flag to publish the call with.
  uint8_t end_frame();
  // Whether a capture may start once the call is over.
  bool is_between_frames = false;

  // For a call that destroys what its link belongs to.
  void keep_alive(std::unique_ptr<Link> link) { removed_link_ = std::move(link); }

  // All that most calls need.
  void forward_and_record();

 private:
  const format::RecordType& type_;
  void* args_;
  Link& link_;
  ThreadLog* log_;
  uint32_t stack_;
  std::unique_ptr<Link> removed_link_;
};

class Watches;
// Of the call's device. For use in `locked`.
Watches& watches_of(const Call& call, const ThreadLog& log);

using Hooks = format::Handlers<Call>;

// The calls that need more than `forward_and_record`. Each table is in the file of its name in hooks/.
extern const Hooks kCommandBufferHooks;
extern const Hooks kCreateInfoHooks;
extern const Hooks kInstanceHooks;
extern const Hooks kDeviceHooks;
extern const Hooks kMemoryHooks;
extern const Hooks kResourceHooks;
extern const Hooks kShaderHooks;
extern const Hooks kTemplateHooks;
extern const Hooks kQueueHooks;
extern const Hooks kSwapchainHooks;

// A vkCmd* call needs no hook and no lock, and is made directly between these two.
struct CommandCall {
  PFN_vkVoidFunction next;
  ThreadLog* log;  // as Call's
  Link& link;
};
CommandCall begin_command(const format::RecordType& type, const void* command_buffer);
void end_command(const CommandCall& call, const format::RecordType& type, const void* args, const void* return_address);

// Where any other call enters the layer, but for vkCreateInstance.
void intercept(const format::RecordType& type, void* args, const void* return_address);

}  // namespace reprise::layer
