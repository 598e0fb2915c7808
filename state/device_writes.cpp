#include "state/device_writes.h"

#include "state/bindings.h"
#include "state/render_passes.h"
#include "state/transfers.h"

namespace reprise::state {
namespace {

namespace args = format::args;
using enum format::CommandKind;

// It is shared by all the command buffers of one submit.
class WriteFinder {
 public:
  explicit WriteFinder(const Model& model) : model_(model) {}

  void add_commands(const CommandBuffer& buffer);
  DeviceWrites take() { return std::move(writes_); }

 private:
  void add_command(const CommandBuffer& buffer, const format::Record& command, const Bindings& bound);
  void add_transfer(const TransferAccess& access);
  void add_attachments(const format::Record& begin);
  void add_feedback(const args::vkCmdEndTransformFeedbackEXT& end, const Bindings& bound);
  void add_shaders(const Device& device, BindPoint& point);
  void add_binding(BindPoint& point, uint32_t set, const SetLayout::Binding& binding);
  void add_object(ObjectId id, Range bytes = {0, UINT64_MAX},
                  RangeSet WrittenRanges::*kind = &WrittenRanges::some_bytes);

  const Model& model_;
  DeviceWrites writes_;
  std::set<std::pair<ObjectId, uint32_t>> seen_bindings_;  // a bindless array may hold a million descriptors
  bool has_addressable_ = false;
};

void WriteFinder::add_commands(const CommandBuffer& buffer) {
  Bindings bound;
  ScratchDecoder decoder;
  buffer.commands.for_each([&](const format::RecordType& type, format::Bytes encoded) {
    if (type.is(kBindFeedback) || (buffer.has_writing_shaders && type.is(kBindPipeline, kBindDescriptors))) {
      bound.apply(model_, decoder.decode(type, encoded));
    } else if (type.has(format::RecordType::kRunsShaders)) {
      add_shaders(*buffer.device, bound.points[type.bind_point]);
    } else if (type.is(kBeginPass, kEndFeedback, kExecute) || is_transfer(type)) {
      add_command(buffer, decoder.decode(type, encoded), bound);
    }
  });
}

void WriteFinder::add_command(const CommandBuffer& buffer, const format::Record& command, const Bindings& bound) {
  for_each_transfer_access(model_, command, [this](const TransferAccess& access) { add_transfer(access); });
  if (command.type->is(kBeginPass)) add_attachments(command);
  if (const auto* end = command.get_if<args::vkCmdEndTransformFeedbackEXT>()) add_feedback(*end, bound);
  if (!command.type->is(kExecute) || buffer.is_secondary) return;

  for (const format::HandleSlot& slot : command.handles) {
    const auto* secondary = model_.find<CommandBuffer>(slot.id);
    if (secondary && secondary->is_secondary) add_commands(*secondary);
  }
}

void WriteFinder::add_transfer(const TransferAccess& access) {
  if (!access.is_write) return;
  if (access.is_of_image()) return add_object(access.resource);

  const bool is_exact = !access.has_gaps && !access.is_unrepeatable;
  add_object(access.resource, access.bytes, is_exact ? &WrittenRanges::every_byte : &WrittenRanges::some_bytes);
  if (access.is_unrepeatable) add_object(access.resource, access.bytes, &WrittenRanges::unrepeatable);
}

void WriteFinder::add_attachments(const format::Record& begin) {
  if (const VkRenderPassBeginInfo* info = begin_info_of(begin)) {
    for (const ObjectId view : views_of(model_, *info)) add_object(view);
    return;
  }
  for (const auto* attachment : attachments_of(*begin.get_if<args::vkCmdBeginRendering>()->pRenderingInfo)) {
    add_object(id_of(attachment->imageView));
    add_object(id_of(attachment->resolveImageView));
  }
}

void WriteFinder::add_feedback(const args::vkCmdEndTransformFeedbackEXT& end, const Bindings& bound) {
  for (const BoundBuffer& each : bound.feedback) add_object(each.buffer, each.range);
  for (uint32_t i = 0; end.pCounterBuffers && i < end.counterBufferCount; ++i) {
    const uint64_t offset = end.pCounterBufferOffsets ? end.pCounterBufferOffsets[i] : 0;
    add_object(id_of(end.pCounterBuffers[i]), Range::of(offset, sizeof(uint32_t)));
  }
}

void WriteFinder::add_shaders(const Device& device, BindPoint& point) {
  if (!point.pipeline || !point.pipeline->may_write) return;

  for (const std::shared_ptr<const EntryPoint>& shader : point.pipeline->shaders) {
    const bool may_write_anything = !shader->obstacle.empty();
    if ((shader->writes_addresses || may_write_anything) && !std::exchange(has_addressable_, true)) {
      for (const ObjectId buffer : device.addressable_buffers) add_object(buffer);
    }

    for (const DescriptorUse& use : shader->descriptors) {
      const DescriptorArray* set = use.action == DescriptorUse::Action::kRead ? nullptr : point.descriptors(use.set);
      if (const SetLayout::Binding* binding = set ? set->layout()->find(use.binding) : nullptr)
        add_binding(point, use.set, *binding);
    }
    for (uint32_t set = 0; may_write_anything && set < point.sets.size(); ++set) {
      if (!point.descriptors(set)) continue;
      for (const SetLayout::Binding& binding : point.descriptors(set)->layout()->bindings)
        add_binding(point, set, binding);
    }
  }
}

void WriteFinder::add_binding(BindPoint& point, uint32_t set, const SetLayout::Binding& binding) {
  const BoundSet& bound = point.sets[set];
  if (bound.set && !binding.is_dynamic() && !seen_bindings_.emplace(bound.set->id, binding.number).second) return;

  for (uint64_t element = 0; const Descriptor& plain : point.descriptors(set)->of(binding)) {
    const Descriptor descriptor = bound.offset(plain, binding, element++);
    if (is_writable(descriptor.type)) add_object(descriptor.object, descriptor.range);
  }
}

// A buffer, an image or a view. `bytes` are those of a buffer.
void WriteFinder::add_object(ObjectId id, Range bytes, RangeSet WrittenRanges::*kind) {
  const Resource* resource = nullptr;
  if (const auto* texels = model_.find<BufferView>(id)) std::tie(id, bytes) = std::pair(texels->buffer, texels->range);
  if (const auto* buffer = model_.find<Buffer>(id)) {
    resource = buffer;
    bytes = bytes & Range{0, buffer->size};
  } else {
    const auto* view = model_.find<ImageView>(id);
    resource = model_.find<Image>(view ? view->image : id);
    bytes = {0, UINT64_MAX};
  }
  if (!resource || !resource->is_linear) return;

  for_each_bound(*resource, bytes, [&](const Memory& memory, Range range, uint64_t) {
    if (memory.is_host_visible()) (writes_[memory.id].*kind).add(range);
  });
}

}  // namespace

DeviceWrites find_device_writes(const Model& model, std::span<const ObjectId> command_buffers) {
  WriteFinder finder(model);
  for (const ObjectId id : command_buffers) {
    if (const auto* buffer = model.find<CommandBuffer>(id)) finder.add_commands(*buffer);
  }
  return finder.take();
}

}  // namespace reprise::state
