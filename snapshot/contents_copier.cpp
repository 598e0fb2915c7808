#include "snapshot/contents_copier.h"

#include <algorithm>

#include "state/texels.h"

namespace reprise::snapshot {
namespace {

constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_GENERAL;
constexpr uint32_t kNobody = VK_QUEUE_FAMILY_IGNORED;
constexpr VkQueueFlags kShading = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;

// A multiple of every texel's size.
constexpr uint64_t kRoomAlignment = 96;

VkQueueFlags flags_of(const state::Queue* queue) {
  const std::vector<VkQueueFamilyProperties>& families = queue->device->physical().queue_families;
  return queue->family < families.size() ? families[queue->family].queueFlags : 0;
}

const state::Queue& most_capable_queue(const state::Device& device) {
  if (device.queues.empty()) throw Error("its device has no queue to copy on; the capture is damaged");

  return **std::ranges::max_element(device.queues, {}, [](const state::Queue* queue) {
    const VkQueueFlags flags = flags_of(queue);
    return std::tuple(flags & VK_QUEUE_GRAPHICS_BIT, flags & VK_QUEUE_COMPUTE_BIT, flags & VK_QUEUE_TRANSFER_BIT);
  });
}

VkBufferImageCopy region_of(const ContentsCopier::Band& band, const ContentsCopier::Room& room) {
  const auto& [aspect, mip, layer] = band.subresource;
  return {room.offset, 0, 0, {aspect, mip, layer, 1}, band.corner, band.extent};
}

}  // namespace

ContentsCopier::ContentsCopier(const state::DeviceAccess& access, const state::Device& device)
    : device_(device),
      queue_(most_capable_queue(device)),
      scratch_(access, queue_),
      staging_(scratch_.make_staging(kCapacity)),
      samples_(scratch_, staging_.buffer) {}

ContentsCopier::Room ContentsCopier::reserve(uint64_t size) {
  if (size > kCapacity) throw Error("a piece of its snapshot is too large; the capture is damaged");
  if (used_ + size > kCapacity) run();

  const Room room{used_, staging_.bytes.subspan(used_, size)};
  used_ += (size + kRoomAlignment - 1) / kRoomAlignment * kRoomAlignment;
  return room;
}

void ContentsCopier::run() {
  scratch_.run();
  for (const std::function<void()>& task : std::exchange(tasks_, {})) task();
  used_ = 0;
}

std::pair<VkBuffer, uint64_t> ContentsCopier::alias(const state::Memory& memory, state::Range bytes) {
  constexpr uint64_t kAnyAlignment = 64 << 10;
  const uint64_t start = bytes.begin / kAnyAlignment * kAnyAlignment;
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = bytes.end - start,
                                .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  auto* buffer = scratch_.make<VkBuffer, format::args::vkCreateBuffer, format::args::vkDestroyBuffer>(
      info, "make a buffer for the copy");
  format::check(
      scratch_.table().vkBindBufferMemory(scratch_.device(), buffer, memory.handle_as<VkDeviceMemory>(), start),
      "bind memory for the copy");
  return {buffer, bytes.begin - start};
}

bool ContentsCopier::can_move(const state::Image& image) const {
  if (!format::find_format(image.format) || (image.flags & VK_IMAGE_CREATE_PROTECTED_BIT)) return false;
  if (image.samples == VK_SAMPLE_COUNT_1_BIT) return true;
  return (flags_of(&queue_) & kShading) == kShading && SampleMover::texel_size(image.format, image.samples) != 0;
}

uint64_t ContentsCopier::size_of(const Band& band, VkFormat format) {
  if (band.image.samples != VK_SAMPLE_COUNT_1_BIT)
    return uint64_t{band.extent.width} * band.extent.height * SampleMover::texel_size(format, band.image.samples);

  const format::FormatInfo* texels = state::copied_format(format, band.subresource.aspectMask);
  return texels ? texels->size_of(band.extent) : 0;
}

SampleMover::Band ContentsCopier::samples_of(const Band& band) const {
  return {band.image.handle_as<VkImage>(),
          scratch_.access().format(band.image.format),
          band.image.samples,
          band.subresource,
          {{band.corner.x, band.corner.y}, {band.extent.width, band.extent.height}}};
}

void ContentsCopier::read(const Band& band, const Room& room) {
  if (band.image.samples != VK_SAMPLE_COUNT_1_BIT) return samples_.read(samples_of(band), room.offset);

  const VkBufferImageCopy region = region_of(band, room);
  scratch_.table().vkCmdCopyImageToBuffer(scratch_.commands(), band.image.handle_as<VkImage>(), kLayout, staging(), 1,
                                          &region);
}

void ContentsCopier::write(const Band& band, const Room& room) {
  if (band.image.samples != VK_SAMPLE_COUNT_1_BIT) return samples_.write(samples_of(band), room.offset);

  // Depth and stencil may share their bytes.
  if (state::barrier_aspects(band.image.format) != VK_IMAGE_ASPECT_COLOR_BIT) scratch_.barrier();
  const VkBufferImageCopy region = region_of(band, room);
  scratch_.table().vkCmdCopyBufferToImage(scratch_.commands(), staging(), band.image.handle_as<VkImage>(), kLayout, 1,
                                          &region);
}

// The family is one of this device's.
const state::Queue* ContentsCopier::queue_of(uint32_t family) const {
  const auto found = std::ranges::find_if(
      device_.queues, [&](const state::Queue* queue) { return scratch_.access().family(queue->family) == family; });
  return found == device_.queues.end() ? nullptr : *found;
}

// With this device's families. A part that needs no owner, or whose owner has no queue, is our own.
format::PartState ContentsCopier::on_this_device(const state::Resource& resource, format::PartState part) const {
  part.family = scratch_.access().family(part.family);
  part.released_to = scratch_.access().family(part.released_to);
  if (!resource.is_exclusive || !queue_of(part.family)) {
    part.family = scratch_.family();
    part.released_to = kNobody;
  }
  if (part.released_to == part.family || !queue_of(part.released_to)) part.released_to = kNobody;
  return part;
}

void ContentsCopier::add_barrier(uint32_t family, const state::Resource& resource, const format::PartState& part,
                                 const Move& move) {
  constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  constexpr VkAccessFlags kWrite = VK_ACCESS_MEMORY_WRITE_BIT;
  constexpr VkAccessFlags kAny = VK_ACCESS_MEMORY_READ_BIT | kWrite;
  const bool stays = move.from_family == move.to_family;
  const uint32_t from = stays ? kNobody : move.from_family;
  const uint32_t to = stays ? kNobody : move.to_family;
  const VkBufferMemoryBarrier buffer{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr,     kWrite,   kAny, from, to,
                                     resource.handle_as<VkBuffer>(),          part.offset, part.size};
  const VkImageMemoryBarrier image{
      VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr,          kWrite, kAny, move.from, move.to, from, to,
      resource.handle_as<VkImage>(),          part.subresources};

  const bool is_image = resource.type == state::Image::kType;
  const auto record = [&](state::Scratch& scratch) {
    scratch.table().vkCmdPipelineBarrier(scratch.commands(), kAll, kAll, 0, 0, nullptr, is_image ? 0 : 1, &buffer,
                                         is_image ? 1 : 0, &image);
  };
  if (family == scratch_.family()) return record(scratch_);

  run();
  state::Scratch other(scratch_.access(), *queue_of(family));
  record(other);
  other.run();
}

void ContentsCopier::hand_over(const state::Resource& resource, const format::PartState& part, const Move& move) {
  if (move.from_family != move.to_family) add_barrier(move.from_family, resource, part, move);
  add_barrier(move.to_family, resource, part, move);
}

void ContentsCopier::borrow(const state::Resource& resource, Parts parts) {
  for (const format::PartState& recorded : parts) {
    const format::PartState part = on_this_device(resource, recorded);
    const bool is_released = part.released_to != kNobody;
    if (is_released)
      add_barrier(part.released_to, resource, part, {part.family, part.released_to, part.released_from, part.layout});
    hand_over(resource, part, {is_released ? part.released_to : part.family, scratch_.family(), part.layout, kLayout});
  }
}

void ContentsCopier::give_back(const state::Resource& resource, Parts parts, VkImageLayout from) {
  for (const format::PartState& recorded : parts) {
    const format::PartState part = on_this_device(resource, recorded);
    const bool is_released = part.released_to != kNobody;
    // No transition leads to these two, and a release from them has no contents to keep.
    const bool was_defined =
        part.released_from != VK_IMAGE_LAYOUT_UNDEFINED && part.released_from != VK_IMAGE_LAYOUT_PREINITIALIZED;
    const VkImageLayout before = is_released && was_defined ? part.released_from : part.layout;

    hand_over(resource, part, {scratch_.family(), part.family, from, before});
    if (is_released)
      add_barrier(part.family, resource, part, {part.family, part.released_to, part.released_from, part.layout});
  }
}

}  // namespace reprise::snapshot
