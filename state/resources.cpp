#include "state/resources.h"

#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "format/codec/wire_buffer.h"
#include "state/updates.h"

namespace reprise::state {

Memory::~Memory() {
  std::set<Resource*> bound;
  for (const RangeIndex::Entry& entry : resources.all()) bound.insert(entry.resource);
  for (Resource* resource : bound)
    std::erase_if(resource->bindings, [&](const Binding& binding) { return binding.memory == this; });
  device->rebound_memory.erase(id);
}

void Memory::note_rebound(Range range, bool is_newly_opaque) {
  if (!is_host_visible()) return;

  rebound.add(range);
  if (is_newly_opaque) newly_opaque.add(range);
  device->rebound_memory.insert(id);
}

Memory::Coverage Memory::coverage_of(const RangeSet& ranges) const {
  Coverage coverage{.opaque = tiles & ranges};
  for (const Range range : ranges) {
    for (const auto& [bound, resource] : resources.overlapping(range))
      (resource->is_linear ? coverage.linear : coverage.opaque).add(bound & range);
  }
  return coverage;
}

uint64_t Memory::resolve_size(const VkMappedMemoryRange& range) const {
  const uint64_t atom = std::max<uint64_t>(device->physical().properties.limits.nonCoherentAtomSize, 1);
  const uint64_t end = (mapped.end + atom - 1) / atom * atom;
  return range.size == VK_WHOLE_SIZE && range.offset < end && end < size ? end - range.offset : range.size;
}

Resource::~Resource() {
  for (const Binding& binding : bindings) {
    binding.memory->resources.remove(binding.range, *this);
    binding.memory->note_rebound(binding.range);
    if (is_linear) binding.memory->vacated.add(binding.range);
  }
  device->addressable_buffers.erase(id);
}

void Resource::bind(Memory& memory, Range range, uint64_t resource_offset) {
  range = range & Range{0, memory.size};
  const auto place =
      is_sparse ? std::ranges::upper_bound(bindings, resource_offset, {}, &Binding::resource_offset) : bindings.end();
  bindings.insert(place, {&memory, range, resource_offset});
  memory.resources.add(range, *this);
  memory.note_rebound(range, !is_linear);

  const Buffer* buffer = as<Buffer>();
  if (buffer && (buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) && memory.is_host_visible())
    device->addressable_buffers.insert(id);
}

void Resource::unbind(Range bytes) {
  const std::span<const Binding> hit = bindings_near(bytes);
  std::vector<Binding> kept;
  for (const Binding& binding : hit) {
    binding.memory->resources.remove(binding.range, *this);
    binding.memory->note_rebound(binding.range);
    if (is_linear) binding.memory->vacated.add(binding.range);
    for (const Range part : RangeSet(binding.in_resource()) - bytes) {
      const Range rest = Range::of(binding.range.begin + (part.begin - binding.resource_offset), part.size());
      kept.push_back({binding.memory, rest, part.begin});
    }
  }

  for (const Binding& binding : kept) binding.memory->resources.add(binding.range, *this);
  const auto first = bindings.begin() + (hit.data() - bindings.data());
  bindings.insert(bindings.erase(first, first + std::ssize(hit)), kept.begin(), kept.end());
}

std::span<const Binding> Resource::bindings_near(Range bytes) const {
  if (!is_sparse) return bindings;

  const auto ends_before = [&](const Binding& binding) { return binding.in_resource().end <= bytes.begin; };
  const auto starts_in_time = [&](const Binding& binding) { return binding.resource_offset < bytes.end; };
  const auto first = std::ranges::partition_point(bindings, ends_before);
  return {first, std::partition_point(first, bindings.end(), starts_in_time)};
}

namespace {

void allocate_memory(Model& model, args::vkAllocateMemory& call) {
  Memory& memory = model.created<Memory>(call.pMemory);
  const VkPhysicalDeviceMemoryProperties& offered = memory.device->physical().memory;
  const uint32_t type = call.pAllocateInfo->memoryTypeIndex;
  memory.size = call.pAllocateInfo->allocationSize;
  memory.properties = type < VK_MAX_MEMORY_TYPES ? offered.memoryTypes[type].propertyFlags : 0;

  const auto* import = format::find_in_chain<VkImportMemoryHostPointerInfoEXT>(call.pAllocateInfo->pNext);
  const void* chain = call.pAllocateInfo->pNext;
  const auto* dedicated = format::find_in_chain<VkMemoryDedicatedAllocateInfo>(chain);
  const auto* exported = format::find_in_chain<VkExportMemoryAllocateInfo>(chain);
  memory.takes_any_buffer = !(dedicated && (dedicated->buffer || dedicated->image)) &&
                            !(exported && exported->handleTypes != 0) && !import &&
                            !format::find_in_chain<VkImportMemoryFdInfoKHR>(chain);
  if (import && import->handleType != 0) {
    memory.is_host_pointer = true;
    // The program's pointer needs no flush in a type that cannot be mapped.
    if (!memory.is_host_visible())
      memory.properties |= VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    memory.mapped = {0, memory.size};
  }
}

void map_memory(Model& model, args::vkMapMemory& call) {
  auto* memory = model.find<Memory>(call.memory);
  if (memory && !memory->is_host_pointer) memory->mapped = Range::of(call.offset, call.size) & Range{0, memory->size};
}

void unmap_memory(Model& model, args::vkUnmapMemory& call) {
  auto* memory = model.find<Memory>(call.memory);
  if (memory && !memory->is_host_pointer) memory->mapped = {};
}

void create_buffer(Model& model, args::vkCreateBuffer& call) {
  Buffer& buffer = model.created<Buffer>(call.pBuffer);
  buffer.size = call.pCreateInfo->size;
  buffer.usage = call.pCreateInfo->usage;
  buffer.is_exclusive = call.pCreateInfo->sharingMode == VK_SHARING_MODE_EXCLUSIVE;
  buffer.is_sparse = (call.pCreateInfo->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0;
  buffer.requirements = call.memoryRequirements;
}

void create_image(Model& model, args::vkCreateImage& call) {
  Image& image = model.created<Image>(call.pImage);
  const VkImageCreateInfo& info = *call.pCreateInfo;
  image.format = info.format;
  image.extent = info.extent;
  image.layers = info.arrayLayers;
  image.mips = info.mipLevels;
  image.dimensions = info.imageType;
  image.samples = info.samples;
  image.flags = info.flags;
  image.usage = info.usage;
  const auto* presented = format::find_in_chain<VkImageSwapchainCreateInfoKHR>(info.pNext);
  image.is_for_swapchain = presented && presented->swapchain;
  image.is_linear = info.tiling != VK_IMAGE_TILING_OPTIMAL;
  image.is_exclusive = info.sharingMode == VK_SHARING_MODE_EXCLUSIVE;
  image.is_sparse = (info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0;
  image.requirements = call.memoryRequirements;
}

void create_buffer_view(Model& model, args::vkCreateBufferView& call) {
  BufferView& view = model.created<BufferView>(call.pView);
  view.buffer = id_of(call.pCreateInfo->buffer);
  view.range = Range::of(call.pCreateInfo->offset, call.pCreateInfo->range);
}

void create_image_view(Model& model, args::vkCreateImageView& call) {
  ImageView& view = model.created<ImageView>(call.pView);
  view.image = id_of(call.pCreateInfo->image);
  view.range = call.pCreateInfo->subresourceRange;
}

void bind_whole(Model& model, Resource* resource, VkDeviceMemory handle, uint64_t offset) {
  auto* memory = model.find<Memory>(handle);
  if (resource && memory) resource->bind(*memory, Range::of(offset, resource->requirements.size), 0);
}

void bind_buffer(Model& model, args::vkBindBufferMemory& call) {
  bind_whole(model, model.find<Buffer>(call.buffer), call.memory, call.memoryOffset);
}

void bind_image(Model& model, args::vkBindImageMemory& call) {
  bind_whole(model, model.find<Image>(call.image), call.memory, call.memoryOffset);
}

void bind_buffers(Model& model, args::vkBindBufferMemory2& call) {
  for (const VkBindBufferMemoryInfo& info : elements(call.pBindInfos, call.bindInfoCount)) {
    bind_whole(model, model.find<Buffer>(info.buffer), info.memory, info.memoryOffset);
  }
}

void bind_images(Model& model, args::vkBindImageMemory2& call) {
  for (const VkBindImageMemoryInfo& info : elements(call.pBindInfos, call.bindInfoCount)) {
    bind_whole(model, model.find<Image>(info.image), info.memory, info.memoryOffset);
  }
}

void bind_ranges(Model& model, Resource* resource, std::span<const VkSparseMemoryBind> binds) {
  if (!resource) return;
  for (const VkSparseMemoryBind& bind : binds) {
    resource->unbind(Range::of(bind.resourceOffset, bind.size));
    if (auto* memory = model.find<Memory>(bind.memory)) {
      resource->bind(*memory, Range::of(bind.memoryOffset, bind.size), bind.resourceOffset);
    }
  }
}

// Tiles have no offset in their image, so only the memory that they cover is noted.
void bind_tiles(Model& model, const Image* image, std::span<const VkSparseImageMemoryBind> binds) {
  const format::FormatInfo* info = image ? format::find_format(image->format) : nullptr;
  if (!info) return;

  for (const VkSparseImageMemoryBind& bind : binds) {
    auto* memory = model.find<Memory>(bind.memory);
    if (!memory || !memory->is_host_visible()) continue;
    const uint64_t size =
        format::round_up(info->size_of(bind.extent), std::max<size_t>(image->requirements.alignment, 1));
    const Range covered = Range::of(bind.memoryOffset, size) & Range{0, memory->size};
    memory->tiles.add(covered);
    memory->note_rebound(covered, true);
  }
}

}  // namespace

void bind_sparse_memory(Model& model, args::vkQueueBindSparse& call) {
  for (const VkBindSparseInfo& info : elements(call.pBindInfo, call.bindInfoCount)) {
    for (const auto& binds : elements(info.pBufferBinds, info.bufferBindCount)) {
      bind_ranges(model, model.find<Buffer>(binds.buffer), elements(binds.pBinds, binds.bindCount));
    }
    for (const auto& binds : elements(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
      bind_ranges(model, model.find<Image>(binds.image), elements(binds.pBinds, binds.bindCount));
    }
    for (const auto& binds : elements(info.pImageBinds, info.imageBindCount)) {
      bind_tiles(model, model.find<Image>(binds.image), elements(binds.pBinds, binds.bindCount));
    }
  }
}

constinit const Updates kResourceUpdates =
    Updates::of<allocate_memory, map_memory, unmap_memory, create_buffer, create_image, create_buffer_view,
                create_image_view, bind_buffer, bind_image, bind_buffers, bind_images>();

}  // namespace reprise::state
