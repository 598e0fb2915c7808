// The functions with which a replay puts a device under a Schedule.
#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/objects/image.h"
#include "executor/queues/sync.h"
#include "executor/queues/task_graph.h"

namespace reprise::executor {
namespace {

void set_schedule(Device& device, const Schedule& schedule) {
  device.tasks = std::make_unique<TaskGraph>(device.monitor, schedule);
}

void name_submit(Device& device, CallIndex submit) {
  device.submit = submit;
}

void add_order(CommandBuffer& commands, const CommandOrder& order) {
  commands.recording().begin_step(order);
}

void read_image(Queue& queue, uint32_t wait_count, const VkSemaphore* waits, VkImage handle, TakeTexels take,
                void* taker) {
  if (!queue.device.tasks) throw invalid("the device has no schedule");

  const auto recording = std::make_shared<Recording>();
  const Image& image = recording->keep(handle);
  recording->begin_step({.works_in = queue.device.tasks->schedule().presentation});
  recording->add([=, surface = image.level(image.stored(VK_IMAGE_ASPECT_COLOR_BIT), 0)](Execution&) {
    std::vector<std::byte> texels;
    for (uint32_t layer = 0; take && layer < surface.extent.depth; ++layer) {
      for (uint32_t y = 0; y < surface.extent.height; ++y)
        texels.insert(texels.end(), surface.at(0, y, layer), surface.at(surface.extent.width, y, layer));
    }
    if (take) take(taker, texels.data(), texels.size());
  });

  Submission submission{.recordings = {recording}, .is_present = true};
  for (const VkSemaphore semaphore : elements(waits, wait_count))
    submission.waits.push_back(point_to_wait_for(semaphore));
  queue.submit({submission});
}

}  // namespace

const Entries kSchedulingEntries = {
    REPRISE_ENTRY(vkSetScheduleREPRISE, set_schedule),
    REPRISE_ENTRY(vkNameSubmitREPRISE, name_submit),
    REPRISE_ENTRY(vkCmdOrderREPRISE, add_order),
    REPRISE_ENTRY(vkQueueReadImageREPRISE, read_image),
};

}  // namespace reprise::executor
