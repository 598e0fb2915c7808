#include "snapshot/restorer.h"

#include <algorithm>

#include "state/texels.h"

namespace reprise::snapshot {
namespace {

format::Bytes bytes_of(const format::ResourceData& data) {
  return elements(static_cast<const std::byte*>(data.data), data.data_size);
}

[[noreturn]] void does_not_fit(const state::Object& object) {
  throw Error("the snapshot's contents do not fit object {}; the capture is damaged", number(object.id));
}

bool is_within(uint64_t first, uint64_t count, uint64_t whole) {
  return count != 0 && first <= whole && count <= whole - first;
}

bool fits(const ContentsCopier::Band& band, size_t size) {
  const auto& [aspect, mip, layer] = band.subresource;
  const VkExtent3D whole = state::extent_of(band.image, aspect, mip);
  return std::ranges::count(format::find_format(band.image.format)->aspects(), aspect) != 0 && mip < band.image.mips &&
         layer < band.image.layers && is_within(band.corner.x, band.extent.width, whole.width) &&
         is_within(band.corner.y, band.extent.height, whole.height) &&
         is_within(band.corner.z, band.extent.depth, whole.depth) &&
         size == ContentsCopier::size_of(band, band.image.format);
}

bool fits(const state::Resource& resource, const format::PartState& part) {
  if (resource.type == state::Buffer::kType)
    return is_within(part.offset, part.size == VK_WHOLE_SIZE ? 1 : part.size,
                     static_cast<const state::Buffer&>(resource).size);

  const auto& image = static_cast<const state::Image&>(resource);
  const VkImageSubresourceRange& range = part.subresources;
  return range.aspectMask != 0 && (range.aspectMask & ~state::barrier_aspects(image.format)) == 0 &&
         is_within(range.baseMipLevel, range.levelCount, image.mips) &&
         is_within(range.baseArrayLayer, range.layerCount, image.layers);
}

}  // namespace

void Restorer::restore(const state::Buffer& buffer, const format::ResourceData& data) {
  if (!is_within(data.offset, bytes_of(data).size(), buffer.size)) does_not_fit(buffer);
  // Another buffer may have the same memory.
  if (data.offset == 0) copier_.scratch().barrier();
  copy(bytes_of(data), buffer.handle_as<VkBuffer>(), data.offset);
}

void Restorer::restore(const state::Memory& memory, const format::ResourceData& data) {
  if (!memory.takes_any_buffer || !is_within(data.offset, bytes_of(data).size(), memory.size)) does_not_fit(memory);
  const auto [buffer, offset] = copier_.alias(memory, state::Range::of(data.offset, data.data_size));
  copy(bytes_of(data), buffer, offset);
}

void Restorer::copy(format::Bytes bytes, VkBuffer buffer, uint64_t offset) {
  const ContentsCopier::Room room = copier_.reserve(bytes.size());
  std::ranges::copy(bytes, room.bytes.begin());

  state::Scratch& scratch = copier_.scratch();
  const VkBufferCopy region{room.offset, offset, bytes.size()};
  scratch.table().vkCmdCopyBuffer(scratch.commands(), copier_.staging(), buffer, 1, &region);
}

void Restorer::restore(const state::Image& image, const format::ResourceData& data) {
  const ContentsCopier::Band band{image, data.subresource, data.corner, data.extent};
  format::Bytes bytes = bytes_of(data);
  if (!copier_.can_move(image) || !fits(band, bytes.size())) does_not_fit(image);

  const VkFormat stand_in = copier_.scratch().access().format(image.format);
  std::vector<std::byte> converted;
  if (stand_in != image.format && image.samples == VK_SAMPLE_COUNT_1_BIT) {
    const VkImageAspectFlags aspect = data.subresource.aspectMask;
    bytes = converted = state::convert_depth(bytes, state::copied_format(image.format, aspect)->format,
                                             state::copied_format(stand_in, aspect)->format);
  }

  if (filled_.insert(image.id).second) {
    copier_.scratch().transition(image.handle_as<VkImage>(),
                                 {state::barrier_aspects(image.format), 0, image.mips, 0, image.layers},
                                 VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  }
  const ContentsCopier::Room room = copier_.reserve(bytes.size());
  std::ranges::copy(bytes, room.bytes.begin());
  copier_.write(band, room);
}

void Restorer::restore(const state::Resource& resource, const format::ResourceState& state) {
  const ContentsCopier::Parts parts = elements(state.parts, state.part_count);
  if (!std::ranges::all_of(parts, [&](const format::PartState& part) { return fits(resource, part); }))
    does_not_fit(resource);

  const bool is_filled = filled_.erase(resource.id) != 0;
  copier_.give_back(resource, parts, is_filled ? VK_IMAGE_LAYOUT_GENERAL : VK_IMAGE_LAYOUT_UNDEFINED);
}

void Restorer::restore(const state::QueryPool& pool, const format::QueryState& state, bool counts_precisely) {
  const std::span<const uint8_t> available = elements(state.available, state.query_count);
  const std::span<const uint64_t> samples = elements(state.samples, state.sample_count);
  const auto is_absurd = [](uint64_t count) { return count > SampleCounter::kMostSamples; };
  if (available.size() != pool.count || std::ranges::any_of(samples, is_absurd)) does_not_fit(pool);

  const format::DispatchTable& table = copier_.scratch().table();
  VkCommandBuffer commands = copier_.scratch().commands();
  auto* handle = pool.handle_as<VkQueryPool>();
  table.vkCmdResetQueryPool(commands, handle, 0, pool.count);

  for (uint32_t query = 0; query < pool.count; ++query) {
    if (!available[query]) continue;
    if (pool.query_type == VK_QUERY_TYPE_TIMESTAMP) {
      table.vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, handle, query);
    } else {
      const bool has_samples =
          pool.query_type == VK_QUERY_TYPE_OCCLUSION && query < samples.size() && samples[query] != 0;
      table.vkCmdBeginQuery(commands, handle, query,
                            has_samples && counts_precisely ? VK_QUERY_CONTROL_PRECISE_BIT : 0);
      if (has_samples) (counter_ ? *counter_ : counter_.emplace(copier_.scratch())).draw(samples[query]);
      table.vkCmdEndQuery(commands, handle, query);
    }
  }
}

void Restorer::set(const state::Event& event) {
  state::Scratch& scratch = copier_.scratch();
  scratch.table().vkCmdSetEvent(scratch.commands(), event.handle_as<VkEvent>(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
}

}  // namespace reprise::snapshot
