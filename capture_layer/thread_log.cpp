#include "capture_layer/thread_log.h"

#include "state/pipelines.h"
#include "state/render_passes.h"

namespace reprise::layer {
namespace {

using format::HandleUse;
using format::RecordType;

// Enough for nearly every command. A larger one that meets the end of the room is copied.
constexpr size_t kCommandRoom = 256;

bool has_immutable_sampler_at(const state::SetLayout* layout, uint32_t number) {
  const state::SetLayout::Binding* binding = layout ? layout->find(number) : nullptr;
  return binding && !binding->immutable_samplers.empty();
}

}  // namespace

ThreadLog::ThreadLog(Recorder& recorder, const format::Segment& segment, format::LaneWriter::Reader reader,
                     format::LaneWriter::Owner owner, format::LaneWriter::OnFailure on_failure)
    : recorder_(recorder),
      lane_(segment, reader, owner, std::move(on_failure)),
      wants_stacks_(recorder.settings().stacks) {}

uint32_t ThreadLog::walk_stack(format::RecordId call, const OtherLayer* origin) {
  uint32_t stack = 0;
  recorder_.guard([&] {
    if (!walker_) walker_ = std::make_unique<StackWalker>(recorder_.stacks, lane_, wants_stacks_);
    stack = walker_->take(call, origin);
  });
  return stack;
}

inline void ThreadLog::notice_changes() {
  const uint64_t version = recorder_.handles.version();
  if (version == seen_version_ && device_ == seen_device_) return;

  seen_version_ = version;
  seen_device_ = device_;
  recording_ = nullptr;
  forget_handles();
}

inline void ThreadLog::encode(const RecordType& type, const void* args, std::span<std::byte> room) {
  notice_changes();
  noted_type_ = &type;
  noted_args_ = args;
  noted_ = call_encoder_.encode(type, args, room);
  if (!usage_.has_news()) return;

  // First uses go before the call, and so take its room.
  if (noted_.data() == room.data()) noted_ = call_encoder_.encode(type, args);
  add_first_uses();
}

void ThreadLog::add_command(const RecordType& type, const void* args, const OtherLayer* origin) {
  if (wants_stacks_ || origin) [[unlikely]]
    add_caller(walk_stack(type.id, origin));
  encode(type, args, lane_.room(kCommandRoom));

  // The program's own synchronization makes the command buffer this thread's.
  const auto handle = format::load<VkCommandBuffer>(args);
  if (!recording_ || recording_->handle != bits_of(handle)) recording_ = find<state::CommandBuffer>(handle);
  state::CommandBuffer* buffer = recording_;

  // Commands need an order only among those of their buffer, which one lane gives them until the buffer changes hands.
  const bool has_changed_hands = !buffer || std::exchange(buffer->thread, lane_.thread()) != lane_.thread();
  publish(has_changed_hands ? 0 : format::EntryHeader::kUnplaced);
  if (!buffer) return;

  if (type.id == format::RecordId::vkCmdBindPipeline) {
    const auto* pipeline = find<state::Pipeline>(static_cast<const format::args::vkCmdBindPipeline*>(args)->pipeline);
    buffer->has_writing_shaders |= pipeline && pipeline->may_write;
  }
  buffer->record(type, noted_, decoder_);
}

void ThreadLog::add_write(const format::MemoryWrite& write) {
  const size_t size = kCommandRoom + write.run_count * sizeof(format::Run) + write.data_size;
  lane_.publish(write.kId, event_encoder_.encode(format::record_type(write.kId), &write, lane_.room(size)));
}

format::Record ThreadLog::note(const RecordType& type, const void* args, uint32_t stack) {
  add_caller(stack);
  created_.clear();
  encode(type, args);
  // The model reads what the file will hold: ids for handles, and no ignored garbage.
  const format::Record record = decoder_.decode(type, noted_);
  model().apply(record);

  for (const Created& created : created_) {
    state::Object* object = model().find(created.id);
    if (!object) continue;
    object->handle = created.key.handle;
    recorder_.handles.insert(*object);
  }
  return record;
}

void ThreadLog::renew(const RecordType& type, const void* args) {
  const std::lock_guard lock(recorder_.mutex);
  encode(type, args);
}

void ThreadLog::publish_outcome(const RecordType& type, void* args, uint8_t flags) {
  // A callback from the driver has called Vulkan, which is not allowed but happens.
  if (noted_args_ != args) renew(type, args);

  const std::span bytes(const_cast<std::byte*>(noted_.data()), noted_.size());
  format::set_outcome(type, bytes, type.result(args), type.times_offset ? type.times(args).duration : 0);
  publish(flags);
}

// It only has to come before the next call of this thread, so it needs no place of its own.
void ThreadLog::add_caller(uint32_t stack) {
  if (stack == 0) return;
  lane_.publish(format::Caller::kId, event_encoder_.encode(format::Caller{stack}), format::EntryHeader::kUnplaced);
}

void ThreadLog::add_first_uses() {
  for (const format::Requirement& requirement : usage_.take_requirements()) add_event(requirement);
  for (const auto& [type, call] : usage_.take_unknown()) {
    const std::string what = fmt::format("{} chained the structure {}, which is hidden or unknown", call->name(),
                                         format::name_of(format::kStructureTypeEnum, type));
    add_event(format::Loss{what.c_str(), call->has(RecordType::kQuery)});
  }
}

void ThreadLog::add_loss(const std::string& what) {
  if (!recorder_.is_on() || !recorder_.said.insert(what).second) return;
  add_event(format::Loss{what.c_str()});
  report("the capture is missing something: " + what);
}

ObjectId ThreadLog::look_up(VkObjectType type, uint64_t handle, HandleUse use) {
  const HandleMap::Key key = HandleMap::Key::of(device_, type, handle);
  if (use == HandleUse::kOutput) return identify_output(key, type);

  const HandleMap& handles = recorder_.handles;
  const state::Object* object = use == HandleUse::kInput ? handles.find(key) : handles.find_to_destroy(key);
  return object ? object->id : handles.recall(key);
}

ObjectId ThreadLog::identify_output(HandleMap::Key key, VkObjectType type) {
  if (noted_type_->has(RecordType::kQuery)) {
    for (const Created& created : created_) {
      if (created.key == key) return created.id;
    }

    // A new swapchain may reuse the values of the one that it retired.
    const state::Object* known = recorder_.handles.find(key);
    const bool is_elsewhere =
        known && type == VK_OBJECT_TYPE_IMAGE &&
        known->parent->handle !=
            bits_of(static_cast<const format::args::vkGetSwapchainImagesKHR*>(noted_args_)->swapchain);
    if (known && !is_elsewhere) return known->id;
  }
  return created_.emplace_back(Created{ObjectId{++recorder_.last_id}, key}).id;
}

bool ThreadLog::is_secondary(VkCommandBuffer buffer) const {
  const auto* found = find<state::CommandBuffer>(buffer);
  return found && found->is_secondary;
}

format::Facts::SubpassUse ThreadLog::subpass_use(VkRenderPass pass, uint32_t subpass) const {
  const auto* found = find<state::RenderPass>(pass);
  if (!found || subpass >= found->subpasses.size()) return {};

  using Kind = state::RenderPass::Reference::Kind;
  return {found->subpasses[subpass].has(Kind::kColor), found->subpasses[subpass].has(Kind::kDepthStencil)};
}

bool ThreadLog::has_immutable_sampler(VkDescriptorSet set, uint32_t binding) const {
  const auto* found = find<state::DescriptorSet>(set);
  return found && has_immutable_sampler_at(found->descriptors.layout(), binding);
}

bool ThreadLog::has_immutable_sampler(VkPipelineLayout layout, uint32_t set, uint32_t binding) const {
  const auto* found = find<state::PipelineLayout>(layout);
  return found && has_immutable_sampler_at(found->set(set), binding);
}

}  // namespace reprise::layer
