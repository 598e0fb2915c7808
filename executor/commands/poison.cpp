// A loud pattern for what the specification leaves undefined. The replayer says where and when.
#include <cstring>

#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/commands/image_region.h"
#include "executor/objects/buffer.h"
#include "executor/objects/image.h"
#include "executor/texture/texel_layout.h"

namespace reprise::executor {
namespace {

constexpr auto kPoisonBytes = std::bit_cast<TexelBytes>(std::array{kPoisonWord, kPoisonWord, kPoisonWord, kPoisonWord});

struct Patch {
  Surface surface;
  VkImageAspectFlags aspect;  // none for bytes that have no format
  size_t phase = 0;           // of the pattern, for a buffer's single bytes
};

TexelBytes poison_for(Routines& routines, const Patch& patch) {
  if (patch.aspect == 0) return kPoisonBytes;

  // A depth that hides most of what is drawn behind it. An integer format takes the bits of the floats.
  const VkClearColorValue colour = patch.aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? VkClearColorValue{.float32 = {0.125F}}
                                   : patch.aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? VkClearColorValue{.uint32 = {0xa5}}
                                                                                 : VkClearColorValue{{1, 0, 1, 1}};
  const TexelBytes texel = pack_texel(routines, patch.surface.format, colour);
  return texel == TexelBytes{} ? kPoisonBytes : texel;
}

std::vector<Patch> patches_of(CommandBuffer& commands, const Poisoning& given) {
  if (given.buffer) {
    const std::span<std::byte> bytes = commands.keep(given.buffer).part(given.offset, given.size);
    if (bytes.empty()) return {};
    const uint32_t unit = (given.offset | bytes.size()) % sizeof(kPoisonWord) == 0 ? sizeof(kPoisonWord) : 1;
    return {{{bytes.data(), VK_FORMAT_UNDEFINED, unit, {static_cast<uint32_t>(bytes.size() / unit), 1, 1}},
             0,
             given.offset}};
  }

  const Image& image = commands.keep(given.image);
  const VkImageSubresourceRange range = image.resolved(given.subresources);
  std::vector<Patch> patches;
  const auto add = [&](const Image::Plane& plane, VkImageAspectFlags aspect) {
    const uint32_t block = aspect == 0 ? 4 : 1;
    for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + range.levelCount; ++level) {
      const Surface layers = image.layers(plane, {aspect, level, range.baseArrayLayer, range.layerCount});
      require_decoded(commands, plane, level);
      const bool is_volume = image.type == VK_IMAGE_TYPE_3D;
      const VkOffset3D corner{given.corner.x / static_cast<int32_t>(block),
                              given.corner.y / static_cast<int32_t>(block), is_volume ? given.corner.z : 0};
      const Surface part =
          layers.part(corner, {divide_up(given.extent.width, block), divide_up(given.extent.height, block),
                               is_volume ? given.extent.depth : layers.extent.depth});
      if (part) patches.push_back({part, aspect});
    }
  };

  for (const Image::Plane& plane : image.decoded()) add(plane, VK_IMAGE_ASPECT_COLOR_BIT);
  for (VkImageAspectFlags left = range.aspectMask & aspects_of(image.format); left != 0; left &= left - 1)
    add(image.stored(left & -left), image.decoded().empty() ? left & -left : 0);
  return patches;
}

// `saved` is the slot, of which this patch has the part from `position`.
void apply(Poisoning::Action action, const Patch& patch, const TexelBytes& poison, std::vector<std::byte>* saved,
           size_t& position) {
  const Surface& surface = patch.surface;
  const size_t size = surface.texel_bytes;
  const size_t row_size = size * surface.extent.width;
  const auto apply_to_row = [&](std::byte* row) {
    if (action == Poisoning::Action::kSave) {
      saved->insert(saved->end(), row, row + row_size);
      return;
    }
    // Nothing has been saved if that command has not run yet.
    if (saved && saved->size() < position + row_size) return;

    for (size_t at = 0; at < row_size; at += size) {
      const std::byte* pattern = poison.data() + (patch.aspect == 0 && size == 1 ? (patch.phase + at) % 4 : 0);
      const std::byte* before = saved ? saved->data() + position + at : nullptr;
      if (action == Poisoning::Action::kRestore) {
        if (std::memcmp(row + at, pattern, size) == 0) std::memcpy(row + at, before, size);
      } else if (!before || std::memcmp(row + at, before, size) != 0) {
        std::memcpy(row + at, pattern, size);
      }
    }
    position += row_size;
  };

  for (uint32_t slice = 0; slice < surface.extent.depth; ++slice) {
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      for (uint32_t y = 0; y < surface.extent.height; ++y) apply_to_row(surface.at(0, y, slice, sample));
    }
  }
}

void add_poisoning(CommandBuffer& commands, const Poisoning& given) {
  Recording& recording = commands.recording();
  const std::span<const Patch> patches = recording.store_all<Patch>(patches_of(commands, given));
  const std::span<const CallIndex> submits = recording.store_all(given.submits);

  commands.add([patches, submits, action = given.action, slot = given.slot](Execution& execution) {
    if (!submits.empty() && !std::ranges::binary_search(submits, execution.submit)) return;
    execution.renderer.flush();

    std::vector<std::byte>* saved = slot != 0 ? &execution.device.saved_contents[slot] : nullptr;
    if (action == Poisoning::Action::kSave) saved->clear();
    size_t position = 0;
    for (const Patch& patch : patches) {
      const TexelBytes poison = poison_for(execution.crew.routines(), patch);
      if (!saved && patch.aspect != 0) {
        fill(patch.surface, poison);
      } else {
        apply(action, patch, poison, saved, position);
      }
    }
    if (action == Poisoning::Action::kRestore) execution.device.saved_contents.erase(slot);
  });
}

void poison_memory(VkDevice, const DeviceMemory& memory, VkDeviceSize size) {
  const std::span<std::byte> bytes = memory.range(0, size);
  for (size_t at = 0; at < size; at += kPoisonBytes.size())
    std::memcpy(&bytes[at], kPoisonBytes.data(), std::min(kPoisonBytes.size(), size - at));
}

}  // namespace

const Entries kPoisonEntries = {
    REPRISE_ENTRY(vkCmdPoisonREPRISE, add_poisoning),
    REPRISE_ENTRY(vkPoisonMemoryREPRISE, poison_memory),
};

}  // namespace reprise::executor
