// Presenting, and the checksums of presented images.
#include "state/swapchain.h"

#include "capture_layer/call.h"
#include "capture_layer/partial/capture_trigger.h"
#include "format/file/layout.h"
#include "snapshot/copyable.h"
#include "state/resources.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::EntryHeader;

// Marks a swapchain whose images can be copied.
struct Readable : state::PrivateData {};

bool allows(const DeviceLink& link, const VkSwapchainCreateInfoKHR& info, VkImageUsageFlags usage) {
  VkSurfaceCapabilitiesKHR capabilities{};
  link.instance->next.vkGetPhysicalDeviceSurfaceCapabilitiesKHR(link.physical_device, info.surface, &capabilities);
  return (capabilities.supportedUsageFlags & usage) == usage &&
         (info.flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR) == 0;
}

void create_swapchain(Call& call, args::vkCreateSwapchainKHR& args) {
  VkSwapchainCreateInfoKHR info = *args.pCreateInfo;
  const VkImageUsageFlags added =
      call.device().gate ? snapshot::copyable_image(0) : VkImageUsageFlags{VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
  const bool is_wanted = call.log() && (call.log()->recorder().settings().checksums || call.device().gate);
  const bool is_readable = is_wanted && allows(call.device(), info, added);
  if (is_readable) info.imageUsage |= added;

  args.result = call.next().vkCreateSwapchainKHR(args.device, &info, args.pAllocator, args.pSwapchain);
  call.record([&](ThreadLog& log) {
    if (is_readable) log.find<state::Swapchain>(*args.pSwapchain)->private_data = std::make_unique<Readable>();
  });
}

struct Copies {
  uint32_t family = 0;
  std::vector<std::optional<state::ImageReader::Source>> sources;  // one for each swapchain of the present
};

bool can_copy_on(const state::Queue& queue) {
  constexpr VkQueueFlags kCopying = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
  const auto& families = queue.device->physical().queue_families;
  // Waiting behind work that this thread may have yet to release would hang the program.
  return !queue.is_blocked() && queue.family < families.size() && (families[queue.family].queueFlags & kCopying);
}

Copies plan_copies(ThreadLog& log, const args::vkQueuePresentKHR& args) {
  const VkPresentInfoKHR& info = *args.pPresentInfo;
  const auto* queue = log.find<state::Queue>(args.queue);
  const CaptureTrigger* capture_trigger = log.recorder().capture_trigger();
  const bool is_capturing = log.recorder().is_on() && (!capture_trigger || capture_trigger->is_open());
  if (!queue || !log.recorder().settings().checksums || !is_capturing) return {};

  Copies copies{queue->family, {}};
  copies.sources.resize(info.swapchainCount);
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    const auto* swapchain = log.find<state::Swapchain>(info.pSwapchains[i]);
    const bool is_known = swapchain && swapchain->private_data && info.pImageIndices[i] < swapchain->images.size();
    if (is_known && can_copy_on(*queue)) {
      copies.sources[i] =
          swapchain->source(log.model().find(swapchain->images[info.pImageIndices[i]])->handle_as<VkImage>());
    } else {
      log.add_loss("the checksums of frames that could not be copied when they were presented");
    }
  }
  return copies;
}

// The program's own synchronization of the queue makes its reader this thread's.
state::ImageReader& reader_of(DeviceLink& link, VkQueue queue) {
  const std::lock_guard lock(link.mutex);
  return link.image_readers.try_emplace(queue, link.access()).first->second;
}

// The first copy takes over the semaphores of `info`, and has finished by the time that the image is presented.
std::vector<format::Checksum> take_checksums(DeviceLink& link, VkQueue queue, const Copies& copies,
                                             VkPresentInfoKHR& info) {
  std::vector<format::Checksum> checksums(copies.sources.size());
  for (size_t i = 0; i < checksums.size(); ++i) {
    if (!copies.sources[i]) continue;

    const auto waits = elements(info.pWaitSemaphores, info.waitSemaphoreCount);
    checksums[i] = {format::checksum_of(reader_of(link, queue).read(queue, copies.family, *copies.sources[i], waits)),
                    VK_TRUE};
    info.waitSemaphoreCount = 0;
  }
  return checksums;
}

void present(Call& call, args::vkQueuePresentKHR& args) {
  const VkPresentInfoKHR* given = args.pPresentInfo;
  VkPresentInfoKHR forwarded = *given;

  Copies copies;
  std::vector<format::Checksum> checksums;
  call.locked([&](ThreadLog& log) { copies = plan_copies(log, args); });
  call.unlocked([&](ThreadLog&) { checksums = take_checksums(call.device(), args.queue, copies, forwarded); });
  args.checksumCount = static_cast<uint32_t>(checksums.size());
  args.pChecksums = checksums.data();

  for (VkResult& result : elements(given->pResults, given->swapchainCount)) result = VK_SUCCESS;
  call.locked([&](ThreadLog& log) {
    call.note();
    const bool ends_frame = log.recorder().settings().frame_end == format::FrameEnd::kPresent;
    log.publish(EntryHeader::kProvisional | (ends_frame ? call.end_frame() : 0));
  });

  args.pPresentInfo = &forwarded;
  call.forward();
  args.pPresentInfo = given;
  if (given->pResults) call.unlocked([&](ThreadLog& log) { log.renew(call.type(), &args); });
  call.publish_outcome(EntryHeader::kCompletion);
}

template <class Info>
void acquire_image(Call& call, const Info& info, const VkResult& result, const uint32_t* index) {
  call.forward_and_record();
  call.unlocked([&](ThreadLog& log) {
    CaptureTrigger* capture_trigger = log.recorder().capture_trigger();
    if (capture_trigger && log.recorder().is_on() && state::is_acquired(result))
      capture_trigger->after_acquire(log, info.swapchain, *index, info.semaphore, info.fence);
  });
}

void acquire(Call& call, args::vkAcquireNextImageKHR& args) {
  acquire_image(call, args, args.result, args.pImageIndex);
}

void acquire2(Call& call, args::vkAcquireNextImage2KHR& args) {
  acquire_image(call, *args.pAcquireInfo, args.result, args.pImageIndex);
}

}  // namespace

constinit const Hooks kSwapchainHooks = Hooks::of<create_swapchain, acquire, acquire2, present>();

}  // namespace reprise::layer
