// Making buffers and images, and binding them where fit/placement.h says.
#include "state/resources.h"

#include "format/api/chain.h"
#include "replayer/fit/placement.h"
#include "replayer/live_swapchain.h"
#include "replayer/player.h"
#include "state/swapchain.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using format::find_in_chain;

template <class Info, class Handle, class Query, class Query2>
std::unique_ptr<LiveResource> ask_needs(const LiveDevice& device, Handle handle, Query query, Query2 query2) {
  auto live = std::make_unique<LiveResource>();
  if (device.can_dedicate && !device.is_recording_driver) {
    const Info info{format::kStructureType<Info>, nullptr, handle};
    VkMemoryDedicatedRequirements dedicated{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    query2(device.device, &info, &answer);
    live->needs_own_allocation = dedicated.requiresDedicatedAllocation != VK_FALSE;
  }
  query(device.device, handle, &live->needs);
  return live;
}

void create_buffer(Player& player, args::vkCreateBuffer& call) {
  const LiveDevice& device = player.device();
  player.apply();
  auto& buffer = player.model().created<state::Buffer>(call.pBuffer);

  VkBufferCreateInfo& info = *format::editable(call.pCreateInfo);
  format::remove_from_chain<VkExternalMemoryBufferCreateInfo>(info);
  device.queues.translate(info.sharingMode, info.queueFamilyIndexCount, info.pQueueFamilyIndices);
  VkBufferOpaqueCaptureAddressCreateInfo address{.opaqueCaptureAddress = call.opaqueCaptureAddress};
  if (device.replays_addresses && call.opaqueCaptureAddress != 0) {
    info.flags |= VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    format::remove_from_chain<VkBufferOpaqueCaptureAddressCreateInfo>(info);
    format::add_to_chain(info, address);
  }
  if (!player.resolve()) return;
  player.invoke();

  auto live = ask_needs<VkBufferMemoryRequirementsInfo2>(device, *call.pBuffer,
                                                         device.table.get<args::vkGetBufferMemoryRequirements>(),
                                                         device.table.get<args::vkGetBufferMemoryRequirements2>());
  live->rows = RowMap(info.size);
  buffer.private_data = std::move(live);
}

RowMap map_rows(const LiveDevice& device, const args::vkCreateImage& call) {
  const auto recorded = elements(call.pLinearSubresources, call.linearSubresourceCount);
  std::vector<VkSubresourceLayout> layouts(recorded.size());
  for (size_t i = 0; i < recorded.size(); ++i) {
    device.table.vkGetImageSubresourceLayout(device.device, *call.pImage, &recorded[i].subresource, &layouts[i]);
  }
  return {recorded, layouts, call.pCreateInfo->extent.depth};
}

void create_image(Player& player, args::vkCreateImage& call) {
  const LiveDevice& device = player.device();
  player.apply();
  auto& image = player.model().created<state::Image>(call.pImage);

  VkImageCreateInfo& info = *format::editable(call.pCreateInfo);
  device.queues.translate(info.sharingMode, info.queueFamilyIndexCount, info.pQueueFamilyIndices);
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

  auto live = ask_needs<VkImageMemoryRequirementsInfo2>(device, *call.pImage,
                                                        device.table.get<args::vkGetImageMemoryRequirements>(),
                                                        device.table.get<args::vkGetImageMemoryRequirements2>());
  live->rows = map_rows(device, call);
  image.private_data = std::move(live);
}

// It takes the ids, and so comes before `resolve`.
template <class Resource, class Handle>
LiveMemory::Place find_place(Player& player, Handle decoded, VkDeviceMemory memory, uint64_t offset) {
  const Resource& resource = player.get<Resource>(decoded);
  const LiveMemory::Place place =
      player.get<state::Memory>(memory).template private_data_as<LiveMemory>()->place(resource, offset);
  if (place.loses_aliasing) {
    player.warn(
        "resources that shared memory cannot on this device, so what it writes through one is not seen through the "
        "other");
  }
  return place;
}

LiveMemory::Place find_place(Player& player, const VkBindBufferMemoryInfo& info) {
  return find_place<state::Buffer>(player, info.buffer, info.memory, info.memoryOffset);
}

LiveMemory::Place find_place(Player& player, VkBindImageMemoryInfo& info) {
  const auto* alias = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
  if (!alias) return find_place<state::Image>(player, info.image, info.memory, info.memoryOffset);

  format::remove_from_chain<VkBindImageMemorySwapchainInfoKHR>(info);
  return {
      player.get<state::Swapchain>(alias->swapchain).private_data_as<LiveSwapchain>()->image(alias->imageIndex).memory,
      0};
}

template <class Args>
void bind_at(Player& player, Args& call, const LiveMemory::Place& place) {
  player.resolve();
  call.memory = place.memory;
  call.memoryOffset = place.offset;
  player.invoke();
}

void bind_buffer(Player& player, args::vkBindBufferMemory& call) {
  player.apply();
  bind_at(player, call, find_place<state::Buffer>(player, call.buffer, call.memory, call.memoryOffset));
}

void bind_image(Player& player, args::vkBindImageMemory& call) {
  player.apply();
  bind_at(player, call, find_place<state::Image>(player, call.image, call.memory, call.memoryOffset));
}

template <class Args>
void bind_several(Player& player, Args& call) {
  player.apply();
  const auto infos = elements(format::editable(call.pBindInfos), call.bindInfoCount);
  std::vector<LiveMemory::Place> places;
  for (auto& info : infos) places.push_back(find_place(player, info));

  player.resolve();
  for (size_t i = 0; i < infos.size(); ++i) {
    infos[i].memory = places[i].memory;
    infos[i].memoryOffset = places[i].offset;
  }
  player.invoke();
}

void set_address(Player& player, format::BufferAddress& recorded) {
  player.apply();
  const auto* buffer = player.model().find<state::Buffer>(recorded.buffer);
  if (!buffer || buffer->handle == 0) return;

  const LiveDevice& device = LiveDevice::of(*buffer);
  if (!device.is_executor()) return;
  format::check(device.set_buffer_address(device.device, buffer->handle_as<VkBuffer>(), recorded.address),
                "give a buffer its recorded address");
}

// The program may have put the address anywhere, so it cannot be translated.
void get_address(Player& player, args::vkGetBufferDeviceAddress& call) {
  const uint64_t recorded = call.result;
  const ObjectId buffer = id_of(call.pInfo->buffer);
  player.run();
  if (call.result == recorded) return;

  throw Error(
      "the device address of {} is {:#x} here, and the program used {:#x}; {}",
      describe(player.model(), buffer, state::Buffer::kType), call.result, recorded,
      player.device().replays_addresses
          ? "replay on the driver that recorded"
          : "replay with --driver executor, or record and replay on a driver with bufferDeviceAddressCaptureReplay");
}

}  // namespace

constinit const Handlers kResourceHandlers =
    Handlers::of<create_buffer, create_image, bind_buffer, bind_image, bind_several<args::vkBindBufferMemory2>,
                 bind_several<args::vkBindImageMemory2>, set_address, get_address>();

}  // namespace reprise::replayer
