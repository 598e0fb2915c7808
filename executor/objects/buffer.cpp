#include "executor/objects/buffer.h"

#include "executor/api/device.h"
#include "executor/api/formats.h"
#include "executor/texture/surface.h"
#include "executor/texture/texel_layout.h"
#include "format/api/tables.h"

namespace reprise::executor {
namespace {

DeviceProfile::Needs needs_of(VkBufferCreateFlags flags) {
  return flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT ? sparse_needs(DeviceProfile::current().buffers)
                                                     : DeviceProfile::current().buffers;
}

void destroy_buffer(Device& device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  if (buffer) device.addresses.remove(get(buffer));
  destroy_handle(buffer, callbacks);
}

void get_requirements2(VkDevice, const VkBufferMemoryRequirementsInfo2& info, VkMemoryRequirements2& requirements) {
  state_requirements(get(info.buffer).size, needs_of(get(info.buffer).flags), requirements);
}

void get_requirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements& requirements) {
  VkMemoryRequirements2 newer{};
  get_requirements2(device, {.buffer = buffer}, newer);
  requirements = newer.memoryRequirements;
}

void predict_requirements(VkDevice, const VkDeviceBufferMemoryRequirements& info, VkMemoryRequirements2& requirements) {
  state_requirements(info.pCreateInfo->size, needs_of(info.pCreateInfo->flags), requirements);
}

void bind(Device& device, Buffer& buffer, Ref<DeviceMemory> memory, VkDeviceSize offset) {
  if (buffer.memory) throw invalid("the buffer is bound already");

  memory->check_binding(offset, DeviceProfile::current().buffers);
  buffer.bytes = memory->range(offset, buffer.size);
  buffer.address = memory->address + offset;
  buffer.memory = std::move(memory);
  // In a replay, only the recorded addresses mean anything.
  if ((buffer.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) && !device.is_ordered) device.addresses.put(buffer);
}

void bind2(Device& device, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  for (const VkBindBufferMemoryInfo& info : elements(infos, count))
    bind(device, get(info.buffer), share(info.memory), info.memoryOffset);
}

void set_address(Device& device, Buffer& buffer, VkDeviceAddress address) {
  buffer.address = address;
  device.addresses.put(buffer);
}

VkDeviceAddress get_address(Device& device, const VkBufferDeviceAddressInfo& info) {
  const Buffer& buffer = get(info.buffer);
  if (device.is_ordered) device.addresses.put(buffer);
  return buffer.address;
}

}  // namespace

Buffer::Buffer(Device& device, const VkBufferCreateInfo& info) : flags(info.flags), size(info.size), usage(info.usage) {
  if (size > kMaxResourceBytes) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  if (!(flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)) return;

  const auto space = std::make_shared<DeviceMemory>(size);
  space->address = device.addresses.reserve();
  executor::bind(device, *this, space, 0);
}

std::span<std::byte> Buffer::range(VkDeviceSize offset, VkDeviceSize count) const {
  if (!memory) throw invalid("a buffer is used before it is bound to memory");
  if (offset > size || count > size - offset)
    throw invalid("{} bytes at offset {} are outside a buffer of {}", count, offset, size);
  return bytes.subspan(offset, count);
}

BufferView::BufferView(const VkBufferViewCreateInfo& info) : buffer(share(info.buffer)) {
  if (buffer_features(info.format) == 0)
    throw Error("a buffer view cannot have {}; use another driver", format::name_of(info.format));

  const std::span<std::byte> bytes = buffer->part(info.offset, info.range);
  const auto texel_bytes = static_cast<uint32_t>(TexelLayout::of(info.format)->bytes);
  const auto count = static_cast<uint32_t>(std::min<size_t>(bytes.size() / texel_bytes, kMaxTexelBufferElements));
  if (count != 0) texture = Surface{bytes.data(), info.format, texel_bytes, {count, 1, 1}}.texture();
  texture.key |= TexelKey{.is_watched = buffer->is_watched}.bits();
}

const Entries kBufferEntries = {
    REPRISE_ENTRY(vkCreateBuffer, create_object<VkBuffer, VkBufferCreateInfo>),
    REPRISE_ENTRY(vkDestroyBuffer, destroy_buffer),
    REPRISE_ENTRY(vkGetBufferMemoryRequirements, get_requirements),
    REPRISE_ENTRY(vkGetBufferMemoryRequirements2, get_requirements2),
    REPRISE_ENTRY(vkGetDeviceBufferMemoryRequirements, predict_requirements),
    REPRISE_ENTRY(vkBindBufferMemory, bind),
    REPRISE_ENTRY(vkBindBufferMemory2, bind2),
    REPRISE_ENTRY(vkGetBufferDeviceAddress, get_address),
    REPRISE_ENTRY(vkSetBufferAddressREPRISE, set_address),
    REPRISE_NOTHING_TO_DO(vkGetBufferOpaqueCaptureAddress),
    REPRISE_LIFETIME_ENTRIES(BufferView),
};

}  // namespace reprise::executor
