// A present is a submission whose one command shows the image. The image can be acquired again as soon as that has run.
#include "executor/wsi/swapchain.h"

#include "executor/api/device.h"
#include "executor/objects/image.h"
#include "executor/queues/sync.h"
#include "executor/wsi/window_surface.h"

namespace reprise::executor {

struct Swapchain {
 public:
  struct Member {
    OwnedHandle<VkImage> image;
    Ref<DeviceMemory> memory;
    Ref<Timeline> shown = std::make_shared<Timeline>();  // counts the presents that have ended
    uint64_t presents = 0;
    bool is_acquired = false;
  };

  Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info);

  Member& member(uint32_t index);
  VkResult acquire(Device& device, uint64_t timeout, uint32_t& index);
  // Adds what shows the image to a submission.
  VkResult present(uint32_t index, Recording& recording, Submission& submission);
  // It uses the program's connection, which may be closed once the swapchain is destroyed.
  void close(Device& device);

  std::vector<Member> members;

 private:
  void show(const Surface& image);

  const VkExtent2D size_;
  const Ref<const WindowSurface> window_;
  std::atomic<VkResult> status_ = VK_SUCCESS;
  uint32_t next_ = 0;

  std::mutex painting_;  // several queues may present
  std::unique_ptr<Painter> painter_;
};

Swapchain::Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info)
    : size_(info.imageExtent), window_(share(info.surface)) {
  constexpr uint32_t kMostImages = 64;
  if (info.oldSwapchain) get(info.oldSwapchain).status_ = VK_ERROR_OUT_OF_DATE_KHR;
  if (info.imageFormat != VK_FORMAT_B8G8R8A8_UNORM && info.imageFormat != VK_FORMAT_B8G8R8A8_SRGB)
    throw invalid("the surface does not offer that format");
  if (info.minImageCount > kMostImages) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};

  const VkImageCreateInfo shape = {.imageType = VK_IMAGE_TYPE_2D,
                                   .format = info.imageFormat,
                                   .extent = {size_.width, size_.height, 1},
                                   .mipLevels = 1,
                                   .arrayLayers = 1,
                                   .samples = VK_SAMPLE_COUNT_1_BIT};
  members.resize(std::max(info.minImageCount, 2u));
  for (Member& member : members) {
    const auto image = std::make_shared<Image>(shape);
    member.memory = std::make_shared<DeviceMemory>(image->size);
    image->bind(member.memory, 0);
    member.image.reset(make_handle<VkImage>(device.allocator, image));
  }
  painter_ = window_->make_painter(size_);
}

Swapchain::Member& Swapchain::member(uint32_t index) {
  if (index >= members.size()) throw invalid("a swapchain of {} images has no image {}", members.size(), index);
  return members[index];
}

VkResult Swapchain::acquire(Device& device, uint64_t timeout, uint32_t& index) {
  if (status_ == VK_SUCCESS) {
    const VkExtent2D now = window_->size().value_or(size_);
    if (now.width != size_.width || now.height != size_.height) status_ = VK_ERROR_OUT_OF_DATE_KHR;
  }
  if (status_ != VK_SUCCESS) return status_;

  // In turn, so that the order of the images does not depend on timing.
  for (size_t tried = 0; tried < members.size() && members[next_].is_acquired; ++tried)
    next_ = (next_ + 1) % members.size();
  Member& member = members[next_];
  const VkResult result =
      device.wait(timeout, [&] { return !member.is_acquired && member.shown->value == member.presents; });
  if (result != VK_SUCCESS) return result == VK_TIMEOUT && timeout == 0 ? VK_NOT_READY : result;

  member.is_acquired = true;
  index = std::exchange(next_, (next_ + 1) % members.size());
  return VK_SUCCESS;
}

VkResult Swapchain::present(uint32_t index, Recording& recording, Submission& submission) {
  Member& presented = member(index);
  const Image& image = recording.keep(presented.image.get());
  recording.add(
      [this, surface = image.level(image.stored(VK_IMAGE_ASPECT_COLOR_BIT), 0)](Execution&) { show(surface); });
  submission.signals.push_back({presented.shown, ++presented.presents});
  presented.is_acquired = false;
  return status_;
}

void Swapchain::show(const Surface& image) {
  const std::lock_guard lock(painting_);
  try {
    if (painter_) painter_->show(image);
  } catch (const Failure& failure) {
    status_ = failure.result;
  }
}

void Swapchain::close(Device& device) {
  // The last frame should be seen, but a present that waits for a signal that never comes must not stop the program.
  constexpr uint64_t kPatience = 1'000'000'000;
  const auto is_shown = [](const Member& member) { return member.shown->value == member.presents; };
  device.wait(kPatience, [&] { return std::all_of(members.begin(), members.end(), is_shown); });

  const std::lock_guard lock(painting_);
  painter_.reset();
  members.clear();
}

namespace {

void destroy_swapchain(Device& device, VkSwapchainKHR handle, const VkAllocationCallbacks* callbacks) {
  if (handle) get(handle).close(device);
  destroy_handle(handle, callbacks);
}

VkResult list_images(VkDevice, const Swapchain& swapchain, uint32_t& count, VkImage* images) {
  return enumerate(swapchain.members, count, images,
                   [](const Swapchain::Member& from, VkImage& to) { to = from.image.get(); });
}

VkResult acquire_image(Device& device, Swapchain& swapchain, uint64_t timeout, VkSemaphore semaphore, Fence* fence,
                       uint32_t& index) {
  const VkResult result = swapchain.acquire(device, timeout, index);
  if (result != VK_SUCCESS) return result;

  if (semaphore) device.monitor.set(*get(semaphore).payload(), point_to_signal(semaphore).value);
  if (fence) device.monitor.set(*fence->payload(), 1);
  device.let_work_run();
  return VK_SUCCESS;
}

VkResult acquire_image2(Device& device, const VkAcquireNextImageInfoKHR& info, uint32_t& index) {
  return acquire_image(device, get(info.swapchain), info.timeout, info.semaphore, find(info.fence), index);
}

VkResult present_images(Queue& queue, const VkPresentInfoKHR& info) {
  const auto recording = std::make_shared<Recording>();
  std::vector<Submission> submissions = {{.recordings = {recording}}};
  for (const VkSemaphore semaphore : elements(info.pWaitSemaphores, info.waitSemaphoreCount)) {
    submissions[0].waits.push_back(point_to_wait_for(semaphore));
  }

  VkResult worst = VK_SUCCESS;
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    const VkResult result =
        recording->keep(info.pSwapchains[i]).present(info.pImageIndices[i], *recording, submissions[0]);
    if (info.pResults) info.pResults[i] = result;
    if (worst != VK_ERROR_SURFACE_LOST_KHR && result != VK_SUCCESS) worst = result;
  }
  queue.submit(std::move(submissions));
  return queue.device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : worst;
}

}  // namespace

Ref<DeviceMemory> memory_of(VkSwapchainKHR swapchain, uint32_t index) {
  return get(swapchain).member(index).memory;
}

const Entries kSwapchainEntries = {
    REPRISE_ENTRY(vkCreateSwapchainKHR, create_object<VkSwapchainKHR, VkSwapchainCreateInfoKHR>),
    REPRISE_ENTRY(vkDestroySwapchainKHR, destroy_swapchain),
    REPRISE_ENTRY(vkGetSwapchainImagesKHR, list_images),
    REPRISE_ENTRY(vkAcquireNextImageKHR, acquire_image),
    REPRISE_ENTRY(vkAcquireNextImage2KHR, acquire_image2),
    REPRISE_ENTRY(vkQueuePresentKHR, present_images),
};

}  // namespace reprise::executor
