#include "tests/demo/gpu/queue.h"

namespace reprise::demo {
namespace {

std::vector<VkSemaphoreSubmitInfo> to_submit_infos(const std::vector<SemaphorePoint>& points) {
  std::vector<VkSemaphoreSubmitInfo> infos;
  infos.reserve(points.size());
  for (const SemaphorePoint& point : points) {
    infos.push_back({
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
        .semaphore = point.semaphore,
        .value = point.value,
        .stageMask = point.stages,
    });
  }
  return infos;
}

// The arrays that one VkSubmitInfo2 points into.
class BatchArrays {
 public:
  explicit BatchArrays(const Batch& batch)
      : waits_(to_submit_infos(batch.waits)),
        commands_{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, .commandBuffer = batch.commands},
        signals_(to_submit_infos(batch.signals)) {}

  VkSubmitInfo2 submit_info() const {
    return {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .waitSemaphoreInfoCount = static_cast<uint32_t>(waits_.size()),
        .pWaitSemaphoreInfos = waits_.data(),
        .commandBufferInfoCount = 1,
        .pCommandBufferInfos = &commands_,
        .signalSemaphoreInfoCount = static_cast<uint32_t>(signals_.size()),
        .pSignalSemaphoreInfos = signals_.data(),
    };
  }

 private:
  std::vector<VkSemaphoreSubmitInfo> waits_;
  VkCommandBufferSubmitInfo commands_;
  std::vector<VkSemaphoreSubmitInfo> signals_;
};

}  // namespace

Queue::Queue(const Device& device, uint32_t family, const std::string& name) : device_(device), family_(family) {
  vkGetDeviceQueue(device.get(), family, 0, &queue_);
  const bool shares_graphics_queue = family == device.families().graphics;
  device.set_name(queue_, {VK_OBJECT_TYPE_QUEUE, (shares_graphics_queue ? "graphics" : name) + " queue"});

  const VkSemaphoreTypeCreateInfo type{
      .sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
  };
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
  timeline_ =
      device.create(vkCreateSemaphore, vkDestroySemaphore, info, {VK_OBJECT_TYPE_SEMAPHORE, name + " timeline"});
}

SemaphorePoint Queue::submit(const std::string& label, std::vector<Batch> batches, VkFence fence) {
  const SemaphorePoint done{timeline_.get(), ++submitted_};
  batches.back().signals.push_back(done);

  const std::vector<BatchArrays> arrays(batches.begin(), batches.end());
  std::vector<VkSubmitInfo2> infos;
  infos.reserve(arrays.size());
  for (const BatchArrays& batch : arrays) infos.push_back(batch.submit_info());

  const VkDebugUtilsLabelEXT region{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = label.c_str()};
  device_.debug().begin_queue_label(queue_, &region);
  check(vkQueueSubmit2(queue_, infos.size(), infos.data(), fence), "vkQueueSubmit2");
  device_.debug().end_queue_label(queue_);
  return done;
}

void Queue::wait() const {
  const VkSemaphoreWaitInfo info{
      .sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
      .semaphoreCount = 1,
      .pSemaphores = timeline_.address(),
      .pValues = &submitted_,
  };
  check(vkWaitSemaphores(device_.get(), &info, UINT64_MAX), "vkWaitSemaphores");
}

}  // namespace reprise::demo
