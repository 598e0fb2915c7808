#pragma once

#include "capture_layer/recorder.h"
#include "capture_layer/stacks/stack_walker.h"
#include "format/codec/encoder.h"
#include "state/command_buffer.h"

namespace reprise::layer {

// One thread's way into the capture. A call is first noted, which encodes it and updates the model, and then published.
// Events that are added in between come before it in the file.
class ThreadLog final : private format::Program {
 public:
  ThreadLog(Recorder& recorder, const format::Segment& segment, format::LaneWriter::Reader reader,
            format::LaneWriter::Owner owner, format::LaneWriter::OnFailure on_failure);

  Recorder& recorder() const { return recorder_; }
  state::Model& model() const { return recorder_.model; }

  // From now on it only keeps the model up to date.
  void mute() {
    lane_.mute();
    wants_stacks_ = false;
  }

  // Brackets each call, so that the one a program dies in can be named. Handles are now those of `device`.
  void enter(format::RecordId call, ObjectId device) {
    lane_.enter(call);
    device_ = device;
  }
  void leave() { lane_.leave(); }

  // Null for a handle that is not live. Needs no lock.
  template <class T, class Handle>
  T* find(Handle* handle) const {
    return static_cast<T*>(recorder_.handles.find(HandleMap::Key::of(device_, T::kType, bits_of(handle))));
  }

  // The number of the program's present call stack, or 0. Not to be called under the recorder's lock.
  // `origin` is the layer above that made the call for itself, or null.
  uint32_t take_stack(format::RecordId call, const OtherLayer* origin) {
    return wants_stacks_ || origin ? walk_stack(call, origin) : 0;
  }

  // Notes and publishes a vkCmd* call. Needs no lock.
  void add_command(const format::RecordType& type, const void* args, const OtherLayer* origin);

  // These need the recorder's lock. What `note` returns has ids for handles, and lasts until the next call.
  format::Record note(const format::RecordType& type, const void* args, uint32_t stack);
  void add_loss(const std::string& what);

  // These need none. Each takes EntryHeader flags.
  void publish(uint8_t flags = 0) { lane_.publish(noted_type_->id, noted_, flags); }
  // Publishes the noted call again or for the first time, with the outcome that `args` now holds.
  void publish_outcome(const format::RecordType& type, void* args, uint8_t flags);
  // Encodes the noted call again, for one that has outputs among its inputs.
  void renew(const format::RecordType& type, const void* args);

  template <class Event>
  void add_event(const Event& event) {
    lane_.publish(Event::kId, event_encoder_.encode(event));
  }

  void add_event(const format::RecordType& type, format::Bytes encoded) { lane_.publish(type.id, encoded); }
  // The same, without a copy of its bytes on the way.
  void add_write(const format::MemoryWrite& write);

  // Memory that lasts until the call has been noted.
  format::Arena& scratch() { return decoder_.arena(); }

 private:
  struct Created {
    ObjectId id;
    HandleMap::Key key;
  };

  void encode(const format::RecordType& type, const void* args, std::span<std::byte> room = {});
  uint32_t walk_stack(format::RecordId call, const OtherLayer* origin);
  void add_caller(uint32_t stack);
  void add_first_uses();
  void notice_changes();
  ObjectId identify_output(HandleMap::Key key, VkObjectType type);

  ObjectId look_up(VkObjectType type, uint64_t handle, format::HandleUse use) override;
  bool is_secondary(VkCommandBuffer buffer) const override;
  SubpassUse subpass_use(VkRenderPass pass, uint32_t subpass) const override;
  bool has_immutable_sampler(VkDescriptorSet set, uint32_t binding) const override;
  bool has_immutable_sampler(VkPipelineLayout layout, uint32_t set, uint32_t binding) const override;

  Recorder& recorder_;
  format::LaneWriter lane_;
  format::Usage usage_;
  format::Encoder call_encoder_{*this, usage_};
  format::Encoder event_encoder_;
  state::ScratchDecoder decoder_;
  bool wants_stacks_;
  std::unique_ptr<StackWalker> walker_;  // null until it is needed

  ObjectId device_{};
  // What lookups have found is good for one device and one version of the handle map.
  ObjectId seen_device_{};
  uint64_t seen_version_ = 0;
  state::CommandBuffer* recording_ = nullptr;  // that of the last command

  const format::RecordType* noted_type_ = nullptr;
  const void* noted_args_ = nullptr;
  format::Bytes noted_;
  std::vector<Created> created_;  // by the noted call
};

}  // namespace reprise::layer
