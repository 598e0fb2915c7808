#include "state/resources.h"

#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "format/codec/wire_buffer.h"
#include "state/updates.h"

namespace reprise::state {

Memory::~Memory() {
  for (Resource* resource : resources) {
    std::erase_if(resource->bindings, [&](const Binding& binding) { return binding.memory == this; });
  }
}

uint64_t Memory::resolve_size(const VkMappedMemoryRange& range) const {
  const uint64_t atom = std::max<uint64_t>(device->physical().properties.limits.nonCoherentAtomSize, 1);
  const uint64_t end = (mapped.end + atom - 1) / atom * atom;
  return range.size == VK_WHOLE_SIZE && range.offset < end && end < size ? end - range.offset : range.size;
}

Resource::~Resource() {
  for (const Binding& binding : bindings) {
    binding.memory->resources.erase(this);
    ++binding.memory->binding_changes;
  }
}

void Resource::bind(Memory& memory, Range range, uint64_t resource_offset) {
  range = range & Range{0, memory.size};
  bindings.push_back({&memory, range, resource_offset});
  memory.resources.insert(this);
  ++memory.binding_changes;
  if (!is_linear) memory.newly_opaque.add(range);
}

namespace {

void allocate_memory(Model& model, args::vkAllocateMemory& call) {
  Memory& memory = model.created<Memory>(call.pMemory);
  const VkPhysicalDeviceMemoryProperties& offered = memory.device->physical().memory;
  const uint32_t type = call.pAllocateInfo->memoryTypeIndex;
  memory.size = call.pAllocateInfo->allocationSize;
  memory.properties = type < VK_MAX_MEMORY_TYPES ? offered.memoryTypes[type].propertyFlags : 0;

  const auto* import = format::find_in_chain<VkImportMemoryHostPointerInfoEXT>(call.pAllocateInfo->pNext);
  if (import && import->handleType != 0) {
    memory.is_host_pointer = true;
    memory.properties |= VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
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

// Takes a range of a sparse resource out of its bindings.
void unbind(Resource& resource, Range gone) {
  std::vector<Binding> kept;
  for (const Binding& binding : resource.bindings) {
    const Range own = Range::of(binding.resource_offset, binding.range.size());
    for (const Range part : RangeSet(own) - gone) {
      const uint64_t begin = binding.range.begin + (part.begin - own.begin);
      kept.push_back({binding.memory, Range::of(begin, part.size()), part.begin});
    }
    binding.memory->resources.erase(&resource);
    ++binding.memory->binding_changes;
  }
  resource.bindings = std::move(kept);
  for (const Binding& binding : resource.bindings) binding.memory->resources.insert(&resource);
}

void bind_ranges(Model& model, Resource* resource, std::span<const VkSparseMemoryBind> binds) {
  if (!resource) return;
  for (const VkSparseMemoryBind& bind : binds) {
    unbind(*resource, Range::of(bind.resourceOffset, bind.size));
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
    if (!memory) continue;
    const uint64_t size =
        format::round_up(info->size_of(bind.extent), std::max<size_t>(image->requirements.alignment, 1));
    memory->newly_opaque.add(Range::of(bind.memoryOffset, size) & Range{0, memory->size});
    ++memory->binding_changes;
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
