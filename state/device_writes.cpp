#include "state/device_writes.h"

#include <optional>
#include <set>

#include "state/pipelines.h"
#include "state/texels.h"

namespace reprise::state {
namespace {

constexpr uint32_t kMostSets = 64;

// Gathers ranges. It is shared by all the command buffers of one submit.
class Collector {
 public:
  explicit Collector(const Model& model) : model_(model) {}

  const Model& model() const { return model_; }
  DeviceWrites take() { return std::move(writes_); }

  void add_buffer(ObjectId id, Range range, Certainty certainty) {
    if (const auto* buffer = model_.find<Buffer>(id)) add(*buffer, range & Range{0, buffer->size}, certainty);
  }

  void add_images(ObjectId id) {
    Object* object = model_.find(id);
    if (!object) return;

    if (const auto* image = object->as<Image>(); image && image->is_linear) {
      add(*image, {0, UINT64_MAX}, Certainty::kSomeBytes);
    } else if (const auto* view = object->as<ImageView>(); view && model_.find<Image>(view->image)) {
      add_images(view->image);
    } else if (const auto* framebuffer = object->as<Framebuffer>()) {
      for (const ObjectId attachment : framebuffer->views) {
        if (model_.find<ImageView>(attachment)) add_images(attachment);
      }
    }
  }

  void add_descriptor(const Descriptor& descriptor, uint64_t dynamic_offset) {
    if (!is_writable(descriptor.type)) return;

    if (descriptor.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) {
      add_images(descriptor.object);
    } else if (const auto* view = model_.find<BufferView>(descriptor.object)) {
      add_buffer(view->buffer, view->range, Certainty::kSomeBytes);
    } else {
      const Range moved = Range::of(descriptor.range.begin + dynamic_offset, descriptor.range.size());
      add_buffer(descriptor.object, moved, Certainty::kSomeBytes);
    }
  }

  // `offsets` are the set's dynamic offsets.
  void add_binding(const DescriptorSet& set, const SetLayout::Binding& binding, std::span<const uint32_t> offsets) {
    const std::span<const Descriptor> descriptors = set.descriptors.of(binding);
    if (binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) {
      for (size_t i = 0; i < descriptors.size() && binding.first_dynamic_offset + i < offsets.size(); ++i) {
        add_descriptor(descriptors[i], offsets[binding.first_dynamic_offset + i]);
      }
    } else if (seen_bindings_.emplace(set.id, binding.number).second) {
      for (const Descriptor& descriptor : descriptors) add_descriptor(descriptor, 0);
    }
  }

  void add_addressable(const Device& device) {
    if (std::exchange(has_addressable_, true)) return;
    for (const ObjectId buffer : device.addressable_buffers) add_buffer(buffer, {0, UINT64_MAX}, Certainty::kSomeBytes);
  }

 private:
  void add(const Resource& resource, Range range, Certainty certainty) {
    for_each_bound(resource, range, [&](const Memory& memory, Range bytes, uint64_t) {
      if (!memory.is_host_visible()) return;

      WrittenRanges& written = writes_[memory.id];
      (certainty == Certainty::kEveryByte ? written.every_byte : written.some_bytes).add(bytes);
      if (certainty == Certainty::kUnrepeatable) written.unrepeatable.add(bytes);
    });
  }

  const Model& model_;
  DeviceWrites writes_;
  std::set<std::pair<ObjectId, uint32_t>> seen_bindings_;  // a bindless array may hold a million descriptors
  bool has_addressable_ = false;
};

// Walks the steps of one command buffer, which starts with nothing bound.
class Walk {
 public:
  Walk(Collector& collector, const CommandBuffer& buffer) : collector_(collector), buffer_(buffer) {}

  void run() {
    for (position_ = 0; position_ < buffer_.steps.size(); ++position_) std::visit(*this, buffer_.steps[position_]);
  }

  void operator()(const step::BindPipeline& bind) { bound(bind.point).pipeline = bind.pipeline; }

  // Sets are looked up only when a shader that writes is run. Most command buffers have none.
  void operator()(const step::BindSet& bind) {
    if (bind.index >= kMostSets) return;

    BoundSet& slot = bound(bind.point).sets[bind.index];
    slot.bind = &bind;
    slot.position = position_;
    slot.pushed.clear();
  }

  void operator()(const step::PushDescriptor& push) {
    if (push.index >= kMostSets) return;

    const CommandBuffer::Pushed& pushed = buffer_.pushed[push.pushed];
    BoundSet& slot = bound(push.point).sets[push.index];
    slot.bind = nullptr;
    slot.pushed[{pushed.binding, pushed.element}] = &pushed.descriptor;
  }

  void operator()(const step::RunShaders& run) {
    const Bound& state = bound(run.point);
    const auto* pipeline = collector_.model().find<Pipeline>(state.pipeline);
    if (!pipeline || pipeline->writes.empty()) return;

    if (pipeline->writes.through_addresses) collector_.add_addressable(*buffer_.device);
    for (const ShaderWrites::Slot& slot : pipeline->writes.descriptors) {
      if (slot.set < kMostSets) write_through(state.sets[slot.set], slot.binding);
    }
    if (pipeline->writes.any_descriptor) {
      for (const BoundSet& set : state.sets) write_through(set, std::nullopt);
    }
  }

  void operator()(const step::WriteBuffer& write) { collector_.add_buffer(write.buffer, write.range, write.certainty); }

  void operator()(const step::WriteImages& write) { collector_.add_images(write.object); }

  void operator()(const step::CopyImageToBuffer& copy) {
    const VkBufferImageCopy& region = buffer_.regions[copy.region];
    const auto* image = collector_.model().find<Image>(copy.image);
    const RangeSet bytes = image ? copied_bytes(*image, region) : RangeSet();
    if (bytes.empty()) collector_.add_buffer(copy.buffer, {region.bufferOffset, UINT64_MAX}, Certainty::kSomeBytes);
    for (const Range range : bytes) collector_.add_buffer(copy.buffer, range, Certainty::kEveryByte);
  }

  void operator()(const step::Execute& execute) {
    const auto* secondary = collector_.model().find<CommandBuffer>(execute.secondary);
    if (secondary && !buffer_.is_secondary && secondary->is_secondary) Walk(collector_, *secondary).run();
  }

 private:
  struct BoundSet {
    const step::BindSet* bind = nullptr;
    size_t position = 0;  // of `bind` among the steps
    std::map<std::pair<uint32_t, uint32_t>, const Descriptor*> pushed;
  };

  struct Bound {
    ObjectId pipeline{};
    BoundSet sets[kMostSets];
  };

  Bound& bound(step::Point point) { return bound_[static_cast<size_t>(point)]; }

  const DescriptorSet* set_of(const step::BindSet& bind) const {
    const auto* set = collector_.model().find<DescriptorSet>(bind.set);
    return set && set->descriptors.layout() ? set : nullptr;
  }

  std::span<const uint32_t> dynamic_offsets(const BoundSet& slot) const {
    size_t first = slot.bind->dynamic_offsets;
    for (size_t position = slot.position; !std::get<step::BindSet>(buffer_.steps[position]).is_first; --position) {
      const DescriptorSet* set = set_of(std::get<step::BindSet>(buffer_.steps[position - 1]));
      first += set ? set->descriptors.layout()->dynamic_offset_count : 0;
    }
    return std::span(buffer_.dynamic_offsets).subspan(std::min(first, buffer_.dynamic_offsets.size()));
  }

  // Without a number, through every binding.
  void write_through(const BoundSet& slot, std::optional<uint32_t> number) {
    for (const auto& [place, descriptor] : slot.pushed) {
      // A push may run on into the following bindings.
      const bool may_match = !number || place.first == *number || (place.first < *number && place.second > 0);
      if (may_match) collector_.add_descriptor(*descriptor, 0);
    }

    const DescriptorSet* set = slot.bind ? set_of(*slot.bind) : nullptr;
    if (!set) return;
    for (const SetLayout::Binding& binding : set->descriptors.layout()->bindings) {
      if (!number || binding.number == *number) collector_.add_binding(*set, binding, dynamic_offsets(slot));
    }
  }

  Collector& collector_;
  const CommandBuffer& buffer_;
  Bound bound_[2];
  size_t position_ = 0;
};

}  // namespace

DeviceWrites find_device_writes(const Model& model, std::span<const ObjectId> command_buffers) {
  Collector collector(model);
  for (const ObjectId id : command_buffers) {
    if (const auto* buffer = model.find<CommandBuffer>(id)) Walk(collector, *buffer).run();
  }
  return collector.take();
}

}  // namespace reprise::state
