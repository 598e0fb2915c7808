#include "executor/commands/command_buffer.h"

#include "executor/api/device.h"
#include "executor/objects/pool.h"

namespace reprise::executor {

// Each recording has memory of its own, since a queue or a primary command buffer may still hold it after a reset.
struct CommandPool : Pool<VkCommandBuffer> {};

namespace {

void create_command_pool(const Device& device, const VkCommandPoolCreateInfo&, const VkAllocationCallbacks* callbacks,
                         VkCommandPool& handle) {
  const auto pool = std::make_shared<CommandPool>();
  pool->allocator = device.allocator.or_given(callbacks);
  handle = make_handle<VkCommandPool>(pool->allocator, pool);
}

void reset_command_pool(VkDevice, CommandPool& pool, VkCommandPoolResetFlags) {
  for (const auto& member : pool.members) get(member.first).reset();
}

void allocate_commands(VkDevice, const VkCommandBufferAllocateInfo& info, VkCommandBuffer* handles) {
  const auto make = [](size_t) { return std::make_shared<CommandBuffer>(); };
  get(info.commandPool).allocate(elements(handles, info.commandBufferCount), make);
}

void free_commands(VkDevice, CommandPool& pool, uint32_t count, const VkCommandBuffer* handles) {
  for (const VkCommandBuffer handle : elements(handles, count)) pool.members.erase(handle);
}

// What a secondary command buffer inherits, it finds in the Execution that runs it.
void begin_commands(CommandBuffer& commands, const VkCommandBufferBeginInfo&) {
  commands.begin();
}

VkResult end_commands(CommandBuffer& commands) {
  return commands.end();
}

void reset_commands(CommandBuffer& commands, VkCommandBufferResetFlags) {
  commands.reset();
}

void execute_commands(CommandBuffer& commands, uint32_t count, const VkCommandBuffer* secondaries) {
  for (const VkCommandBuffer secondary : elements(secondaries, count)) {
    commands.recording().add_all(get(secondary).finished());
  }
}

}  // namespace

void CommandBuffer::begin() {
  reset();
  recording_ = std::make_shared<Recording>();
}

VkResult CommandBuffer::end() {
  recording();
  has_ended_ = true;
  return result_;
}

void CommandBuffer::fail(VkResult result) {
  if (result_ == VK_SUCCESS) result_ = result;
}

Recording& CommandBuffer::recording() {
  if (!recording_ || has_ended_) throw invalid("the command buffer is not being recorded");
  return *recording_;
}

Ref<const Recording> CommandBuffer::finished() const {
  if (!has_ended_ || result_ != VK_SUCCESS) throw invalid("a command buffer is used that has not been recorded whole");
  return recording_;
}

void note_failure(VkCommandBuffer commands, VkResult result) {
  if (commands) get(commands).fail(result);
}

const Entries kCommandBufferEntries = {
    REPRISE_ENTRY(vkCreateCommandPool, create_command_pool),
    REPRISE_ENTRY(vkDestroyCommandPool, destroy_object<VkCommandPool>),
    REPRISE_ENTRY(vkResetCommandPool, reset_command_pool),
    REPRISE_NOTHING_TO_DO(vkTrimCommandPool),
    REPRISE_ENTRY(vkAllocateCommandBuffers, allocate_commands),
    REPRISE_ENTRY(vkFreeCommandBuffers, free_commands),
    REPRISE_ENTRY(vkBeginCommandBuffer, begin_commands),
    REPRISE_ENTRY(vkEndCommandBuffer, end_commands),
    REPRISE_ENTRY(vkResetCommandBuffer, reset_commands),
    REPRISE_ENTRY(vkCmdExecuteCommands, execute_commands),
    REPRISE_NOTHING_TO_DO(vkCmdSetDeviceMask),
};

}  // namespace reprise::executor
