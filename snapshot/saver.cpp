#include "snapshot/saver.h"

#include <algorithm>

#include "state/effects.h"
#include "state/swapchain.h"
#include "state/texels.h"

namespace reprise::snapshot {
namespace {

constexpr uint64_t kBandBytes = 1 << 20;

// Oldest first, with the images of swapchains.
std::vector<state::Object*> objects_of(const state::Device& device) {
  std::vector<state::Object*> objects;
  for (state::Object* object = device.first_child; object; object = object->next_sibling) {
    objects.push_back(object);
    for (state::Object* image = object->as<state::Swapchain>() ? object->first_child : nullptr; image;
         image = image->next_sibling)
      objects.push_back(image);
  }
  std::ranges::reverse(objects);
  return objects;
}

bool is_seen_by_host(const state::Resource& resource) {
  return resource.is_linear && !resource.bindings.empty() && resource.bindings.front().memory->is_host_visible();
}

bool is_in_memory(const state::Image& image) {
  return !image.bindings.empty() || image.is_retrieved;
}

}  // namespace

ContentsCopier& Saver::copier() {
  return copier_ ? *copier_ : copier_.emplace(access_, device_);
}

// A restore keeps this order. An image's first transition may discard what is in its memory, so images go first.
void Saver::save_all(Source& source) {
  std::vector<state::Object*> objects = objects_of(device_);
  std::erase_if(objects, [&](const state::Object* object) { return !source.wants(*object); });

  for (state::Object* object : objects) {
    if (const auto* image = object->as<state::Image>()) save_image(*image, source.wants_texels(*image));
  }
  if (copier_) copier_->run();

  std::map<const state::Memory*, state::RangeSet> unseen;
  for (state::Object* object : objects) {
    if (auto* memory = object->as<state::Memory>()) unseen[memory] = source.save_host_view(*memory);
  }

  // With no queue, no work has ever run.
  for (state::Object* object : objects) {
    if (const auto* memory = object->as<state::Memory>(); memory && !device_.queues.empty())
      save_leftovers(*memory, unseen[memory] & source.wanted_bytes(*memory), source);

    const auto* buffer = object->as<state::Buffer>();
    if (!buffer || buffer->bindings.empty() || device_.queues.empty()) continue;

    state::RangeSet ranges;
    state::for_each_bound(*buffer, {0, buffer->size},
                          [&](const state::Memory& memory, state::Range bound, uint64_t shift) {
                            for (const state::Range range : unseen[&memory] & bound)
                              ranges.add(state::Range::of(range.begin - shift, range.size()));
                          });
    save_buffer(*buffer, ranges);
  }
  if (copier_) copier_->run();

  for (state::Object* object : objects) {
    if (const auto* event = object->as<state::Event>(); event && event->is_set)
      sink_.add_own(format::SignalState{event->id, event->is_set_by_host ? state::kSetByHost : state::kSignaled});
    if (const auto* pool = object->as<state::QueryPool>(); pool && !device_.queues.empty()) save_queries(*pool);
  }
}

void Saver::save_acquired(const state::Image& image, VkSemaphore acquired) {
  if (acquired) copier().scratch().await(acquired);
  save_image(image, true);
  copier().run();
}

void Saver::save_image(const state::Image& image, bool with_texels) {
  std::vector<format::PartState> parts = state::parts_of(image);
  const bool has_memory = is_in_memory(image) || image.is_for_swapchain || image.is_sparse;
  if (parts.empty() || !has_memory) return;

  with_texels &=
      is_in_memory(image) && !is_seen_by_host(image) && !(image.usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT);
  const bool is_shared = parts.front().layout == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
  if (with_texels && (is_shared || !copier().can_move(image))) {
    const std::string what = fmt::format("the earlier contents of image {}, which cannot be copied", number(image.id));
    sink_.add_own(format::Loss{what.c_str()});
    with_texels = false;
  }
  if (!with_texels) return save_parts(image, std::move(parts));

  copier().borrow(image, parts);
  for (const format::PartState& part : parts) {
    const VkImageSubresourceRange& range = part.subresources;
    for (const VkImageAspectFlags aspect : format::find_format(image.format)->aspects()) {
      if (!(range.aspectMask & (aspect | VK_IMAGE_ASPECT_COLOR_BIT))) continue;
      for (uint32_t i = 0; i < range.levelCount * range.layerCount; ++i) {
        save_subresource(
            image, {aspect, range.baseMipLevel + i / range.layerCount, range.baseArrayLayer + i % range.layerCount});
      }
    }
  }
  copier().give_back(image, parts, VK_IMAGE_LAYOUT_GENERAL);
  save_parts(image, std::move(parts));
}

// In bands of whole rows of blocks, or of whole slices where those are small.
void Saver::save_subresource(const state::Image& image, const VkImageSubresource& subresource) {
  const VkExtent3D whole = state::extent_of(image, subresource.aspectMask, subresource.mipLevel);
  const auto how_many_of = [&](uint32_t rows) {
    const uint64_t size = ContentsCopier::size_of({image, subresource, {}, {whole.width, rows, 1}}, image.format);
    return static_cast<uint32_t>(std::max<uint64_t>(kBandBytes / std::max<uint64_t>(size, 1), 1));
  };
  const uint32_t block_rows = format::find_format(image.format)->block_extent.height;
  const uint32_t rows = block_rows * how_many_of(block_rows);
  const uint32_t slices = how_many_of(whole.height);

  for (uint32_t z = 0; z < whole.depth; z += slices) {
    for (uint32_t y = 0; y < whole.height; y += rows) {
      save_band({image,
                 subresource,
                 {0, static_cast<int32_t>(y), static_cast<int32_t>(z)},
                 {whole.width, std::min(rows, whole.height - y), std::min(slices, whole.depth - z)}});
    }
  }
}

void Saver::save_band(const ContentsCopier::Band& band) {
  const VkFormat stand_in = access_.format(band.image.format);
  const ContentsCopier::Room room = copier().reserve(ContentsCopier::size_of(band, stand_in));
  copier().read(band, room);

  copier().then([this, band, room, stand_in] {
    const VkImageAspectFlags aspect = band.subresource.aspectMask;
    format::Bytes bytes = room.bytes;
    std::vector<std::byte> converted;
    if (stand_in != band.image.format && band.image.samples == VK_SAMPLE_COUNT_1_BIT) {
      bytes = converted = state::convert_depth(bytes, state::copied_format(stand_in, aspect)->format,
                                               state::copied_format(band.image.format, aspect)->format);
    }
    sink_.add_own(format::ResourceData{band.image.id, 0, band.subresource, band.corner, band.extent,
                                       static_cast<uint32_t>(bytes.size()), bytes.data()});
  });
}

void Saver::save_buffer(const state::Buffer& buffer, const state::RangeSet& ranges) {
  std::vector<format::PartState> parts = state::parts_of(buffer);
  if (ranges.empty()) return save_parts(buffer, std::move(parts));

  copier().borrow(buffer, parts);
  for (const state::Range range : ranges) save_bytes(buffer.id, range, buffer.handle_as<VkBuffer>(), range.begin);
  copier().give_back(buffer, parts, VK_IMAGE_LAYOUT_GENERAL);
  save_parts(buffer, std::move(parts));
}

// The specification's "Memory Aliasing": a buffer inherits what others have left in its memory.
void Saver::save_leftovers(const state::Memory& memory, const state::RangeSet& wanted, const Source& source) {
  state::RangeSet left = memory.vacated;
  state::RangeSet taken;
  for (const auto& [range, resource] : memory.resources.all())
    (resource->is_linear && !source.wants(*resource) ? left : taken).add(range);

  for (const state::Range range : memory.takes_any_buffer ? (left & wanted) - taken : state::RangeSet()) {
    const auto [buffer, offset] = copier().alias(memory, range);
    save_bytes(memory.id, range, buffer, offset);
  }
}

// `offset` is where the first of them is in `buffer`.
void Saver::save_bytes(ObjectId owner, state::Range bytes, VkBuffer buffer, uint64_t offset) {
  for (uint64_t done = 0; done < bytes.size(); done += kBandBytes) {
    const ContentsCopier::Room room = copier().reserve(std::min(bytes.size() - done, kBandBytes));
    const VkBufferCopy region{offset + done, room.offset, room.bytes.size()};
    access_.table->vkCmdCopyBuffer(copier().scratch().commands(), buffer, copier().staging(), 1, &region);

    copier().then([this, owner, first = bytes.begin + done, room] {
      sink_.add_own(format::ResourceData{.resource = owner,
                                         .offset = first,
                                         .data_size = static_cast<uint32_t>(room.bytes.size()),
                                         .data = room.bytes.data()});
    });
  }
}

void Saver::save_parts(const state::Resource& resource, std::vector<format::PartState> parts) {
  if (parts.empty()) return;

  copier().then([this, id = resource.id, parts = std::move(parts)] {
    sink_.add_own(format::ResourceState{id, static_cast<uint32_t>(parts.size()), parts.data()});
  });
}

void Saver::save_queries(const state::QueryPool& pool) {
  std::vector<uint8_t> available(pool.count);
  std::vector<uint64_t> samples(pool.query_type == VK_QUERY_TYPE_OCCLUSION ? pool.count : 0);
  uint64_t result[32];  // more than every pipeline statistic
  for (uint32_t query = 0; query < pool.count; ++query) {
    available[query] =
        access_.table->vkGetQueryPoolResults(access_.device, pool.handle_as<VkQueryPool>(), query, 1, sizeof(result),
                                             result, sizeof(result), VK_QUERY_RESULT_64_BIT) == VK_SUCCESS;
    if (available[query] && !samples.empty()) samples[query] = result[0];
  }
  sink_.add_own(
      format::QueryState{pool.id, pool.count, available.data(), static_cast<uint32_t>(samples.size()), samples.data()});
}

}  // namespace reprise::snapshot
