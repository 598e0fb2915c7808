#include "tests/demo/gpu/commands.h"

namespace reprise::demo {

Commands::Commands(const Device& device, uint32_t family, BarrierFault& fault, const std::string& name)
    : device_(device),
      fault_(fault),
      // VUID-vkCmdBeginDebugUtilsLabelEXT-commandBuffer-cmdpool rules out a family that only transfers.
      takes_labels_(family == device.families().graphics || family == device.families().compute) {
  const VkCommandPoolCreateInfo pool{
      .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
      .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
      .queueFamilyIndex = family,
  };
  pool_ = device.create(vkCreateCommandPool, vkDestroyCommandPool, pool, {VK_OBJECT_TYPE_COMMAND_POOL, name});

  const VkCommandBufferAllocateInfo buffer{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = pool_.get(),
      .level = VK_COMMAND_BUFFER_LEVEL_PRIMARY,
      .commandBufferCount = 1,
  };
  check(vkAllocateCommandBuffers(device.get(), &buffer, &buffer_), "vkAllocateCommandBuffers");
  device.set_name(buffer_, {VK_OBJECT_TYPE_COMMAND_BUFFER, name});
}

void Commands::begin() {
  check(vkResetCommandPool(device_.get(), pool_.get(), 0), "vkResetCommandPool");

  const VkCommandBufferBeginInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
  };
  check(vkBeginCommandBuffer(buffer_, &info), "vkBeginCommandBuffer");
}

void Commands::end() {
  check(vkEndCommandBuffer(buffer_), "vkEndCommandBuffer");
}

// A release has no second access scope and an acquire no first: see "Queue Family Ownership Transfer" in the
// specification. The stages on those sides chain to the semaphore between the two. A release needs that only for
// synchronization validation to follow a layout transition, and it holds up all later work on the queue.
Barrier Commands::release_half(Barrier barrier) {
  barrier.after = {.layout = barrier.after.layout};
  if (barrier.image.image != VK_NULL_HANDLE) barrier.after.stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  return barrier;
}

Barrier Commands::acquire_half(Barrier barrier) {
  if (barrier.handoff.from == barrier.handoff.to) {
    barrier.handoff = {};
  } else {
    barrier.before = {VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_NONE, barrier.before.layout};
  }
  return barrier;
}

Label::Label(const Commands& commands, const char* text) : commands_(commands) {
  if (!commands_.takes_labels_) return;

  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
  commands_.device_.debug().begin_label(commands_.get(), &label);
}

Label::~Label() {
  if (commands_.takes_labels_) commands_.device_.debug().end_label(commands_.get());
}

}  // namespace reprise::demo
