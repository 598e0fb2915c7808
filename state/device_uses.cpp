#include "state/device_uses.h"

#include <unordered_set>

#include "state/command_buffer.h"
#include "state/descriptors.h"
#include "state/render_passes.h"
#include "state/resources.h"
#include "state/transfers.h"

namespace reprise::state {
namespace {

constexpr Range kWhole{0, UINT64_MAX};

// A command that is not a transfer or a barrier is taken to use all of each object that it names.
class UseFinder {
 public:
  explicit UseFinder(const Model& model) : model_(model) {}

  std::optional<DeviceUses> take() { return is_known_ ? std::optional(std::move(uses_)) : std::nullopt; }
  void add_object(ObjectId id);

 private:
  void add_buffer(ObjectId id, Range bytes) {
    if (const auto* buffer = model_.find<Buffer>(id)) add_resource(*buffer, bytes);
  }
  void add_resource(const Resource& resource, Range bytes);
  void add_descriptor(const Descriptor& descriptor);
  void add_commands(const CommandBuffer& buffer);

  const Model& model_;
  DeviceUses uses_;
  std::unordered_set<ObjectId> seen_;
  bool is_known_ = true;
};

void UseFinder::add_object(ObjectId id) {
  Object* object = seen_.insert(id).second ? model_.find(id) : nullptr;
  if (!object) return;

  if (const auto* buffer = object->as<Buffer>()) {
    add_resource(*buffer, kWhole);
  } else if (const auto* image = object->as<Image>()) {
    add_resource(*image, kWhole);
  } else if (const auto* texels = object->as<BufferView>()) {
    add_buffer(texels->buffer, texels->range);
  } else if (const auto* view = object->as<ImageView>()) {
    add_object(view->image);
  } else if (const auto* framebuffer = object->as<Framebuffer>()) {
    for (const ObjectId attachment : framebuffer->views) add_object(attachment);
  } else if (const auto* set = object->as<DescriptorSet>()) {
    for (const Descriptor& descriptor : set->descriptors.all()) add_descriptor(descriptor);
  } else if (const auto* commands = object->as<CommandBuffer>()) {
    add_commands(*commands);
  } else if (const auto* device = object->as<Device>()) {
    for (const ObjectId addressable : device->addressable_buffers) add_object(addressable);
  }
}

void UseFinder::add_resource(const Resource& resource, Range bytes) {
  for_each_bound(resource, bytes, [&](const Memory& memory, Range range, uint64_t) {
    if (resource.is_linear && memory.is_host_visible()) uses_[memory.id].add(range);
  });
}

void UseFinder::add_descriptor(const Descriptor& descriptor) {
  if (descriptor.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || descriptor.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) {
    add_buffer(descriptor.object, descriptor.range);
  } else {
    add_object(descriptor.object);
  }
}

void UseFinder::add_commands(const CommandBuffer& buffer) {
  is_known_ &= buffer.keeps_everything;
  add_object(buffer.device->id);

  ScratchDecoder decoder;
  buffer.commands.for_each([&](const format::RecordType& type, format::Bytes encoded) {
    const format::Record command = decoder.decode(type, encoded);
    if (is_transfer(type)) {
      return for_each_transfer_access(model_, command, [this](const TransferAccess& access) {
        access.is_of_image() ? add_object(access.resource) : add_buffer(access.resource, access.bytes);
      });
    }

    // A layout transition reads its image, but a barrier does nothing to the bytes of a buffer.
    for (const format::HandleSlot& slot : command.handles.subspan(1)) {
      if (!type.is(format::CommandKind::kBarrier) || slot.type == Image::kType) add_object(slot.id);
    }
  });
}

}  // namespace

std::optional<DeviceUses> find_device_uses(const Model& model, std::span<const ObjectId> command_buffers) {
  UseFinder finder(model);
  for (const ObjectId id : command_buffers) finder.add_object(id);
  return finder.take();
}

}  // namespace reprise::state
