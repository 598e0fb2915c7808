#include "analysis/objects/resources.h"

#include "analysis/world.h"
#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "state/swapchain.h"

namespace reprise::analysis {
namespace {

using format::find_in_chain;

// Far more than any device allows.
constexpr uint32_t kMostMips = 32;
constexpr uint32_t kMostLayers = 1 << 16;

VkImageAspectFlags aspects_of(VkFormat texels) {
  const format::FormatInfo* info = format::find_format(texels);
  VkImageAspectFlags aspects = 0;
  for (const VkImageAspectFlagBits aspect : info ? info->aspects() : std::vector{VK_IMAGE_ASPECT_COLOR_BIT})
    aspects |= aspect;
  return aspects;
}

void set_layout(TrackedImage& image, VkImageLayout layout) {
  image.initial_layout = layout;
  for (const Range indices : image.indices_of(image.whole())) {
    image.own_space->states.change(indices, [&](Range, RangeState& state) { state.layout = layout; });
  }
}

void create_buffer(World& world, args::vkCreateBuffer& call) {
  const VkBufferCreateInfo& info = *call.pCreateInfo;
  auto& buffer = tracked<TrackedResource>(world.model.created<state::Buffer>(call.pBuffer));
  buffer.is_exclusive = info.sharingMode == VK_SHARING_MODE_EXCLUSIVE;
  buffer.shape = Signature().add(info.usage).add(info.size).value();
}

void describe(TrackedImage& image, const VkImageCreateInfo& info) {
  image.is_exclusive = info.sharingMode == VK_SHARING_MODE_EXCLUSIVE;
  image.aspects = aspects_of(info.format);
  image.extent = info.extent;
  image.mips = std::clamp(info.mipLevels, 1U, kMostMips);
  image.layers = std::clamp(info.arrayLayers, 1U, kMostLayers);
  image.is_volume = info.imageType == VK_IMAGE_TYPE_3D;
  image.can_share = (info.flags & VK_IMAGE_CREATE_ALIAS_BIT) != 0;
  Signature shape;
  for (const uint32_t part : {uint32_t{info.usage}, static_cast<uint32_t>(info.format), info.extent.width,
                              info.extent.height, info.extent.depth, info.mipLevels, info.arrayLayers}) {
    shape.add(part);
  }
  image.shape = shape.value();
}

void create_image(World& world, args::vkCreateImage& call) {
  const VkImageCreateInfo& info = *call.pCreateInfo;
  auto& image = tracked<TrackedImage>(world.model.created<state::Image>(call.pImage));
  describe(image, info);

  const auto* external = find_in_chain<VkExternalMemoryImageCreateInfo>(info.pNext);
  set_layout(image, external && external->handleTypes != 0 ? kUnknownLayout : info.initialLayout);
}

void get_images(World& world, args::vkGetSwapchainImagesKHR& call) {
  const auto* swapchain = world.model.find<state::Swapchain>(call.swapchain);
  if (!swapchain || !call.pSwapchainImageCount) return;

  const VkSwapchainCreateInfoKHR& info = swapchain->info;
  for (uint32_t index = 0; VkImage & handle : elements(call.pSwapchainImages, *call.pSwapchainImageCount)) {
    auto& image = tracked<TrackedImage>(world.model.created<state::Image>(&handle));
    describe(image, {.format = info.imageFormat,
                     .extent = {info.imageExtent.width, info.imageExtent.height, 1},
                     .arrayLayers = info.imageArrayLayers,
                     .sharingMode = info.imageSharingMode});
    // Its size follows the window.
    image.shape = Signature().add("swapchain").value();
    image.own_space = tracked<TrackedSwapchain>(*swapchain).images[index++].space;
  }
}

void create_view(World& world, args::vkCreateImageView& call) {
  const VkImageViewCreateInfo& info = *call.pCreateInfo;
  const auto* object = world.model.find<state::Image>(info.image);
  if (!object) return;

  const auto& image = tracked<TrackedImage>(*object);
  auto& view = tracked<TrackedImageView>(world.model.created<state::ImageView>(call.pView));
  VkImageSubresourceRange range = info.subresourceRange;
  if (image.is_volume && info.viewType != VK_IMAGE_VIEW_TYPE_3D) {
    view.slices = image.box_of(range.baseMipLevel, {0, 0, static_cast<int32_t>(range.baseArrayLayer)},
                               {UINT32_MAX, UINT32_MAX, range.layerCount});
    range.baseArrayLayer = 0;
  }
  view.range = image.clipped(range);
}

void link_aliases(state::Resource& resource, const state::RangeIndex& others) {
  auto& kept = tracked<TrackedResource>(resource);
  for (const auto& [place, other] : others.overlapping(kept.place)) {
    auto& alias = tracked<TrackedResource>(*other);
    const bool is_twin = resource.type == state::Image::kType && other->type == state::Image::kType &&
                         kept.place == alias.place && kept.shape == alias.shape &&
                         tracked<TrackedImage>(resource).can_share && tracked<TrackedImage>(*other).can_share;
    if (is_twin) {
      kept.own_space = alias.own_space;
    } else {
      kept.aliases.push_back(other->id);
      alias.aliases.push_back(resource.id);
    }
  }
}

// The planes of a disjoint image come one at a time, and only the first is looked at.
void bind(state::Resource* resource) {
  if (!resource || resource->bindings.size() != 1 || tracked<TrackedResource>(*resource).memory != ObjectId::kNone)
    return;

  auto& kept = tracked<TrackedResource>(*resource);
  auto& memory = tracked<TrackedMemory>(*resource->bindings.front().memory);
  kept.memory = resource->bindings.front().memory->id;
  kept.place = resource->bindings.front().range;

  const bool is_image = resource->type == state::Image::kType;
  link_aliases(*resource, memory.images);
  if (is_image) link_aliases(*resource, memory.buffers);
  (is_image ? memory.images : memory.buffers).add(kept.place, *resource);
}

void bind_buffer(World& world, args::vkBindBufferMemory& call) {
  bind(world.model.find<state::Buffer>(call.buffer));
}

void bind_image(World& world, args::vkBindImageMemory& call) {
  bind(world.model.find<state::Image>(call.image));
}

void bind_buffers(World& world, args::vkBindBufferMemory2& call) {
  for (const auto& info : elements(call.pBindInfos, call.bindInfoCount))
    bind(world.model.find<state::Buffer>(info.buffer));
}

void bind_images(World& world, args::vkBindImageMemory2& call) {
  for (const auto& info : elements(call.pBindInfos, call.bindInfoCount)) {
    auto* image = world.model.find<state::Image>(info.image);
    const auto* presented = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
    const auto* swapchain = presented ? world.model.find<state::Swapchain>(presented->swapchain) : nullptr;
    if (image && swapchain)
      tracked<TrackedImage>(*image).own_space =
          tracked<TrackedSwapchain>(*swapchain).images[presented->imageIndex].space;
    bind(image);
  }
}

void note_address(World& world, format::BufferAddress& recorded) {
  const auto* buffer = world.model.find<state::Buffer>(recorded.buffer);
  if (!buffer) return;
  tracked<TrackedResource>(*buffer).address = recorded.address;
  TrackedDevice::of(*buffer).buffers_by_address.emplace(recorded.address, buffer->id);
}

void get_address(World& world, args::vkGetBufferDeviceAddress& call) {
  if (const auto* buffer = world.model.find<state::Buffer>(call.pInfo->buffer))
    TrackedDevice::of(*buffer).addressed_buffers.insert(buffer->id);
}

}  // namespace

VkImageSubresourceRange TrackedImage::clipped(VkImageSubresourceRange range) const {
  const auto clip = [](uint32_t& first, uint32_t& count, uint32_t whole) {
    first = std::min(first, whole);
    count = std::min(count, whole - first);
  };
  clip(range.baseMipLevel, range.levelCount, mips);
  clip(range.baseArrayLayer, range.layerCount, layers);
  // The colour of an image with several planes is all of them.
  range.aspectMask = (range.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) || !(range.aspectMask & aspects)
                         ? aspects
                         : range.aspectMask & aspects;
  return range;
}

state::RangeSet TrackedImage::indices_of(const VkImageSubresourceRange& range) const {
  state::RangeSet indices;
  for_each_bit(range.aspectMask & aspects, [&](int bit) {
    const uint64_t first = first_index(std::popcount(aspects & ((1U << bit) - 1)));
    for (uint64_t mip = range.baseMipLevel; mip < range.baseMipLevel + range.levelCount; ++mip) {
      indices.add(Range::of(first + mip * layers + range.baseArrayLayer, range.layerCount));
    }
  });
  return indices;
}

VkImageSubresourceRange TrackedImage::subresources_at(Range indices) const {
  const uint64_t ordinal = indices.begin / first_index(1);
  VkImageAspectFlags aspect = aspects;
  for (uint64_t skipped = 0; skipped < ordinal; ++skipped) aspect &= aspect - 1;

  const auto first = static_cast<uint32_t>(indices.begin - first_index(ordinal));
  const auto last = static_cast<uint32_t>(first + indices.size() - 1);
  if (first / layers != last / layers)
    return {aspect & -aspect, first / layers, last / layers - first / layers + 1, 0, layers};
  return {aspect & -aspect, first / layers, 1, first % layers, last - first + 1};
}

Box TrackedImage::box_of(uint32_t mip, VkOffset3D offset, VkExtent3D size) const {
  Box box = Box::of(offset, size);
  const uint32_t whole[] = {extent.width, extent.height, extent.depth};
  for (size_t axis = 0; axis < box.end.size(); ++axis) {
    if (box.end[axis] >= std::max<int64_t>(whole[axis] >> std::min(mip, kMostMips - 1), 1)) box.end[axis] = INT32_MAX;
  }
  return box;
}

void unbind(const state::Resource& resource) {
  TrackedDevice::of(resource).addressed_buffers.erase(resource.id);
  TrackedDevice::of(resource).buffers_by_address.erase({tracked<TrackedResource>(resource).address, resource.id});
  if (resource.bindings.empty() || resource.is_sparse) return;

  auto& memory = tracked<TrackedMemory>(*resource.bindings.front().memory);
  const Range place = tracked<TrackedResource>(resource).place;
  (resource.type == state::Image::kType ? memory.images : memory.buffers).remove(place, resource);
}

constinit const Steps kResourceSteps = Steps::of<create_buffer, create_image, get_images, create_view, bind_buffer,
                                                 bind_image, bind_buffers, bind_images, note_address, get_address>();

}  // namespace reprise::analysis
