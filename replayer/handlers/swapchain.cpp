// Acquiring and presenting, without a window system.
#include "state/swapchain.h"

#include "format/api/chain.h"
#include "replayer/live_swapchain.h"
#include "replayer/player.h"
#include "replayer/steering/steering.h"
#include "state/resources.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;

LiveSwapchain& live_of(const Player& player, VkSwapchainKHR decoded) {
  return *player.get<state::Swapchain>(decoded).private_data_as<LiveSwapchain>();
}

void stand_in(Player& player, const VkSwapchainCreateInfoKHR& info, VkSwapchainKHR* output) {
  auto& swapchain = player.model().created<state::Swapchain>(output);
  const bool can_alias =
      swapchain.device->enabled.has("VK_VERSION_1_1") || swapchain.device->enabled.has("VK_KHR_bind_memory2");
  VkSwapchainCreateInfoKHR& edited = *format::editable(&info);
  player.device().queues.translate(edited.imageSharingMode, edited.queueFamilyIndexCount, info.pQueueFamilyIndices);
  swapchain.private_data = std::make_unique<LiveSwapchain>(player.device(), info, can_alias);
}

void create_swapchain(Player& player, args::vkCreateSwapchainKHR& call) {
  player.apply();
  stand_in(player, *call.pCreateInfo, call.pSwapchain);
}

void create_swapchains(Player& player, args::vkCreateSharedSwapchainsKHR& call) {
  player.apply();
  for (uint32_t i = 0; call.pCreateInfos && call.pSwapchains && i < call.swapchainCount; ++i) {
    stand_in(player, call.pCreateInfos[i], &call.pSwapchains[i]);
  }
}

void get_images(Player& player, args::vkGetSwapchainImagesKHR& call) {
  LiveSwapchain& live = live_of(player, call.swapchain);
  player.apply();
  for (uint32_t i = 0; call.pSwapchainImages && call.pSwapchainImageCount && i < *call.pSwapchainImageCount; ++i) {
    player.model().created<state::Image>(&call.pSwapchainImages[i]).handle = bits_of(live.image(i).image);
  }
}

template <class Info>
void acquire_image(Player& player, const Info& info, VkResult result, const uint32_t* index) {
  player.apply();
  if (!index || !state::is_acquired(result)) return;

  // Like a presentation engine, this keeps the program from running more frames ahead than it has images.
  OwnWork& own_work = *player.device().own_work;
  const LiveSwapchain::Image& image = live_of(player, info.swapchain).image(*index);
  const bool can_follow = image.presented_on && !image.presented_on->is_blocked();
  // A schedule is free to let it: the signal follows the present in any case.
  if (!can_follow || !player.schedule()) own_work.wait(image.presented);

  own_work.submit(can_follow ? image.presented_on : nullptr,
                  {.signal = player.handle_of<state::Semaphore>(info.semaphore),
                   .fence = player.handle_of<state::Fence>(info.fence)});
}

void acquire(Player& player, args::vkAcquireNextImageKHR& call) {
  acquire_image(player, call, call.result, call.pImageIndex);
}

void acquire2(Player& player, args::vkAcquireNextImage2KHR& call) {
  acquire_image(player, *call.pAcquireInfo, call.result, call.pImageIndex);
}

// The copy takes over `waits`.
void show_frame(Player& player, const args::vkQueuePresentKHR& call, uint32_t position,
                std::vector<VkSemaphore>& waits) {
  const auto& queue = player.get<state::Queue>(call.queue);
  if (queue.is_blocked()) {
    player.warn("left out frames that were presented behind work that was still waiting for the program");
    return;
  }

  const auto& swapchain = player.get<state::Swapchain>(call.pPresentInfo->pSwapchains[position]);
  const uint32_t index = call.pPresentInfo->pImageIndices[position];
  const state::ImageReader::Source source =
      swapchain.source(swapchain.private_data_as<LiveSwapchain>()->image(index).image);
  const auto checksums = elements(call.pChecksums, call.checksumCount);
  const bool has_checksum = position < checksums.size() && checksums[position].present;
  Frame frame{
      .number = player.record().frame,
      .swapchain = position,
      .call = player.record().call,
      .format = source.format,
      .extent = source.extent,
      .recorded_checksum = has_checksum ? std::optional(checksums[position].value) : std::nullopt,
      .image = index < swapchain.images.size() ? swapchain.images[index] : ObjectId::kNone,
  };
  if (Steering* schedule = player.schedule()) {
    schedule->present(queue.handle_as<VkQueue>(), waits, source.image, frame);
  } else {
    frame.texels = player.device().image_reader->read(queue.handle_as<VkQueue>(),
                                                      player.device().queues.family(queue.family), source, waits);
    player.observer().on_frame(frame);
  }
  waits.clear();
}

void present(Player& player, args::vkQueuePresentKHR& call) {
  const VkPresentInfoKHR& info = *call.pPresentInfo;
  const auto& queue = player.get<state::Queue>(call.queue);
  const uint32_t count = info.pSwapchains && info.pImageIndices ? info.swapchainCount : 0;
  player.apply();

  std::vector<VkSemaphore> waits;
  for (VkSemaphore decoded : elements(info.pWaitSemaphores, info.waitSemaphoreCount)) {
    waits.push_back(player.handle_of<state::Semaphore>(decoded));
  }
  const bool is_shown = player.schedule() || player.observer().wants_frame(player.record().frame);
  for (uint32_t i = 0; i < count && is_shown; ++i) show_frame(player, call, i, waits);

  OwnWork& own_work = *player.device().own_work;
  const OwnWork::Ticket ticket = own_work.submit(&queue, {.waits = waits});
  for (uint32_t i = 0; i < count; ++i) {
    LiveSwapchain::Image& image = live_of(player, info.pSwapchains[i]).image(info.pImageIndices[i]);
    image.presented_on = &queue;
    image.presented = ticket;
  }

  const auto* fences = format::find_in_chain<VkSwapchainPresentFenceInfoEXT>(info.pNext);
  for (VkFence decoded : fences ? elements(fences->pFences, fences->swapchainCount) : std::span<const VkFence>()) {
    if (decoded) own_work.submit(&queue, {.fence = player.handle_of<state::Fence>(decoded)});
  }
}

// The program cannot know of the replay's own submissions, which may still be using these.
template <class Args>
void destroy_after_own_work(Player& player, Args&) {
  player.device().own_work->wait_for_own();
  player.model().end_lives(player.record());
}

// The event is one of the display's, and will not come. Waits for the fence are left out.
template <class Args>
void create_display_fence(Player& player, Args& call) {
  const LiveDevice& device = player.device();
  player.apply();

  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  format::check(device.table.vkCreateFence(device.device, &info, nullptr, &fence), "make a fence");
  player.model().template created<state::Fence>(call.pFence).handle = bits_of(fence);
}

void release_images(Player& player, args::vkReleaseSwapchainImagesEXT&) {
  player.apply();
}

}  // namespace

constinit const Handlers kSwapchainHandlers =
    Handlers::of<create_swapchain, create_swapchains, get_images, acquire, acquire2, present, release_images,
                 destroy_after_own_work<args::vkDestroySwapchainKHR>, destroy_after_own_work<args::vkDestroySemaphore>,
                 create_display_fence<args::vkRegisterDeviceEventEXT>,
                 create_display_fence<args::vkRegisterDisplayEventEXT>>();

}  // namespace reprise::replayer
