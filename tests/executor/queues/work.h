// Small pieces of work, and the means to wait for them.
//
// Every suite in this folder starts with "Queues", which selects it for the run under ThreadSanitizer.
#pragma once

#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {

constexpr uint32_t kCompute = 1;
constexpr uint32_t kTransfer = 2;
constexpr VkPipelineStageFlags kAllCommands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

// Long enough for work that is free to run to have run, in nanoseconds.
constexpr uint64_t kAWhile = 20'000'000;

inline bool stays_unsignaled(const Gpu& gpu, VkFence fence) {
  return vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, kAWhile) == VK_TIMEOUT;
}

inline void signal(const Gpu& gpu, VkSemaphore semaphore, uint64_t value) {
  const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, value};
  check(vkSignalSemaphore(gpu.device, &info));
}

inline VkResult wait_for(const Gpu& gpu, const std::vector<VkSemaphore>& semaphores,
                         const std::vector<uint64_t>& values, uint64_t timeout, VkSemaphoreWaitFlags flags = 0) {
  const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr,           flags,
                                    static_cast<uint32_t>(values.size()),  semaphores.data(), values.data()};
  return vkWaitSemaphores(gpu.device, &info, timeout);
}

inline uint64_t value_of(const Gpu& gpu, VkSemaphore semaphore) {
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(gpu.device, semaphore, &value));
  return value;
}

inline Commands fill(const Buffer& buffer, uint32_t word) {
  return [=](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer.handle, 0, buffer.size, word); };
}

inline Commands copy(const Buffer& from, const Buffer& to) {
  return [=](VkCommandBuffer commands) {
    const VkBufferCopy region = {0, 0, from.size};
    vkCmdCopyBuffer(commands, from.handle, to.handle, 1, &region);
  };
}

constexpr const char* kStep = R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Data { uint words[]; };
    layout(push_constant) uniform Push { uint addend; };
    void main() { words[gl_GlobalInvocationID.x] = 3 * words[gl_GlobalInvocationID.x] + addend; })";

// Triples each word and adds to it, so that the result tells the order of the steps.
inline Commands step(Gpu& gpu, const Buffer& buffer, uint32_t addend) {
  return prepare(gpu, Dispatch{kStep, {storage(buffer)}, {static_cast<uint32_t>(buffer.size / 256), 1, 1}, {addend}});
}

inline testing::AssertionResult is_filled(const Buffer& buffer, uint32_t word) {
  return holds(buffer, [=](uint32_t) { return word; });
}

struct QueueName {
  uint32_t family;
  uint32_t index;
};

inline std::vector<QueueName> all_queues(const Gpu& gpu) {
  std::vector<QueueName> names;
  for (uint32_t family = 0; family < gpu.families.size(); ++family) {
    for (uint32_t index = 0; index < gpu.families[family].queueCount; ++index) names.push_back({family, index});
  }
  return names;
}

}  // namespace reprise::executor_tests
