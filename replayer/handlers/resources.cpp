// Buffers and images go where the program put them. A device that cannot take them there stops the replay.
#include "state/resources.h"

#include "format/api/chain.h"
#include "replayer/live_memory.h"
#include "replayer/live_swapchain.h"
#include "replayer/player.h"
#include "state/swapchain.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using format::find_in_chain;

constexpr std::string_view kRemedy = "replay on the driver that recorded";

// What the replay's device asks of a resource's memory.
struct Placement : state::Companion {
  VkMemoryRequirements needs{};
  bool has_recorded_layout = true;
};

void create_buffer(Player& player, args::vkCreateBuffer& call) {
  const LiveDevice& device = player.device();
  player.apply();
  auto& buffer = player.model().created<state::Buffer>(call.pBuffer);

  VkBufferCreateInfo& info = *format::editable(call.pCreateInfo);
  format::remove_from_chain<VkExternalMemoryBufferCreateInfo>(info);
  VkBufferOpaqueCaptureAddressCreateInfo address{.opaqueCaptureAddress = call.opaqueCaptureAddress};
  if (device.replays_addresses && call.opaqueCaptureAddress != 0) {
    info.flags |= VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    format::remove_from_chain<VkBufferOpaqueCaptureAddressCreateInfo>(info);
    format::add_to_chain(info, address);
  }
  if (!player.resolve()) return;
  player.invoke();

  auto placement = std::make_unique<Placement>();
  device.table.vkGetBufferMemoryRequirements(device.device, *call.pBuffer, &placement->needs);
  buffer.companion = std::move(placement);
}

bool has_recorded_layout(const LiveDevice& device, const args::vkCreateImage& call) {
  for (const format::LinearSubresource& recorded : elements(call.pLinearSubresources, call.linearSubresourceCount)) {
    VkSubresourceLayout layout{};
    device.table.vkGetImageSubresourceLayout(device.device, *call.pImage, &recorded.subresource, &layout);
    const bool has_slices = call.pCreateInfo->extent.depth > 1;
    if (layout.offset != recorded.layout.offset || layout.rowPitch != recorded.layout.rowPitch ||
        (has_slices && layout.depthPitch != recorded.layout.depthPitch)) {
      return false;
    }
  }
  return true;
}

void create_image(Player& player, args::vkCreateImage& call) {
  const LiveDevice& device = player.device();
  player.apply();
  auto& image = player.model().created<state::Image>(call.pImage);

  VkImageCreateInfo& info = *format::editable(call.pCreateInfo);
  const auto* for_swapchain = find_in_chain<VkImageSwapchainCreateInfoKHR>(info.pNext);
  if (for_swapchain && for_swapchain->swapchain) {
    info.flags |= VK_IMAGE_CREATE_ALIAS_BIT;
    info.usage |= LiveSwapchain::kAddedUsage;
  }
  format::remove_from_chain<VkImageSwapchainCreateInfoKHR, VkExternalMemoryImageCreateInfo,
                            VkExternalMemoryImageCreateInfoNV>(info);
  if (!player.resolve()) return;
  player.invoke();
  if (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) return;

  auto placement = std::make_unique<Placement>();
  device.table.vkGetImageMemoryRequirements(device.device, *call.pImage, &placement->needs);
  placement->has_recorded_layout = has_recorded_layout(device, call);
  image.companion = std::move(placement);
}

void check_fit(Player& player, const state::Resource* resource, VkDeviceMemory decoded, uint64_t offset) {
  const auto* memory = player.model().find<state::Memory>(decoded);
  if (!resource || !resource->companion || !memory || !memory->companion) return;

  const Placement& placement = *resource->companion_as<Placement>();
  const LiveMemory& live = *memory->companion_as<LiveMemory>();
  const VkMemoryRequirements& needs = placement.needs;
  const VkMemoryRequirements& recorded = resource->requirements;
  const auto name = [&] { return describe(player.model(), resource->id, resource->type); };

  if (needs.size > recorded.size || (needs.alignment > recorded.alignment && offset % needs.alignment != 0)) {
    throw Error("{} needs {} bytes aligned to {} here, and had {} at offset {}; {}", name(), needs.size,
                needs.alignment, recorded.size, offset, kRemedy);
  }
  if (needs.memoryTypeBits != recorded.memoryTypeBits && (needs.memoryTypeBits >> live.type & 1) == 0) {
    throw Error("{} cannot live in memory type {} here; {}", name(), live.type, kRemedy);
  }
  if (!placement.has_recorded_layout && live.host)
    throw Error("the linear {} has another row pitch here; {}", name(), kRemedy);
}

void bind_buffer(Player& player, args::vkBindBufferMemory& call) {
  check_fit(player, player.model().find<state::Buffer>(call.buffer), call.memory, call.memoryOffset);
  player.run();
}

void bind_image(Player& player, args::vkBindImageMemory& call) {
  check_fit(player, player.model().find<state::Image>(call.image), call.memory, call.memoryOffset);
  player.run();
}

void bind_buffers(Player& player, args::vkBindBufferMemory2& call) {
  for (const VkBindBufferMemoryInfo& info : elements(call.pBindInfos, call.bindInfoCount)) {
    check_fit(player, player.model().find<state::Buffer>(info.buffer), info.memory, info.memoryOffset);
  }
  player.run();
}

void bind_images(Player& player, args::vkBindImageMemory2& call) {
  player.apply();
  for (VkBindImageMemoryInfo& info : elements(format::editable(call.pBindInfos), call.bindInfoCount)) {
    check_fit(player, player.model().find<state::Image>(info.image), info.memory, info.memoryOffset);

    if (const auto* alias = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext)) {
      info.memory =
          player.get<state::Swapchain>(alias->swapchain).companion_as<LiveSwapchain>()->image(alias->imageIndex).memory;
      info.memoryOffset = 0;
      format::remove_from_chain<VkBindImageMemorySwapchainInfoKHR>(info);
    }
  }
  if (player.resolve()) player.invoke();
}

// The program may have put the address anywhere, so it cannot be translated.
void get_address(Player& player, args::vkGetBufferDeviceAddress& call) {
  const uint64_t recorded = call.result;
  const ObjectId buffer = id_of(call.pInfo->buffer);
  player.run();
  if (call.result == recorded) return;

  throw Error("the device address of {} is {:#x} here, and the program used {:#x}; {}",
              describe(player.model(), buffer, state::Buffer::kType), call.result, recorded,
              player.device().replays_addresses
                  ? kRemedy
                  : "record and replay on a driver with bufferDeviceAddressCaptureReplay");
}

}  // namespace

constinit const Handlers kResourceHandlers =
    Handlers::of<create_buffer, create_image, bind_buffer, bind_image, bind_buffers, bind_images, get_address>();

}  // namespace reprise::replayer
