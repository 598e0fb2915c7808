// Handles that repeat, are reused, die with their parent, or travel as integers.
#include <cstdlib>
#include <string>
#include <thread>

#include "tests/programs/kit/compute.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

void use_event(const Gpu& gpu, VkEvent event) {
  const Commands commands(gpu);
  vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  commands.run();
  require_result(vkGetEventStatus(gpu, event), VK_EVENT_SET);
}

// The second event gets the first one's handle while the call that destroys the first has yet to return.
REPRISE_SCENARIO(reused_handle) {
  quirks::enable(quirks::kReusedHandles);
  const Gpu gpu;
  Owned<VkEvent> first = gpu.create(VkEventCreateInfo{});
  VkEvent value = first;
  use_event(gpu, first);

  quirks::set_trap("vkDestroyEvent", quirks::Trap::kHoldOnReturn);
  std::thread destroyer([&] { first.reset(); });
  quirks::wait_until_held();
  const Owned<VkEvent> second = gpu.create(VkEventCreateInfo{});
  quirks::release();
  destroyer.join();

  require(second == value, "the handle to be reused");
  use_event(gpu, second);
  round_trip(gpu);
}

// Two live samplers have one handle, which is still used after one of them is destroyed.
REPRISE_SCENARIO(duplicate_handles) {
  quirks::enable(quirks::kSharedHandles);
  const Gpu gpu;
  Owned<VkSampler> first = gpu.create(VkSamplerCreateInfo{});
  const Owned<VkSampler> second = gpu.create(VkSamplerCreateInfo{});
  require(*first.address() == *second.address(), "one handle for both");
  first.reset();

  KernelOptions options = scale_kernel();
  options.bindings.push_back({2, VK_DESCRIPTOR_TYPE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT, second.address()});
  const Kernel kernel(gpu, options);
  require_scales(gpu, kernel);
}

REPRISE_SCENARIO(handles_returned_again) {
  const Gpu gpu;

  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(gpu, 0, 0, &queue);
  require(queue == gpu.queue(), "the same queue");
  const VkDeviceQueueInfo2 info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2};
  vkGetDeviceQueue2(gpu, &info, &queue);
  require(queue == gpu.queue(), "the same queue");

  uint32_t count = 1;
  VkPhysicalDeviceGroupProperties group{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
  check(vkEnumeratePhysicalDeviceGroups(gpu.instance(), &count, &group));
  require(group.physicalDevices[0] == gpu.physical_device(), "the same physical device");

  round_trip(gpu);
}

// Sets and command buffers die with a reset or with their pool, and the driver gives their handles to new ones.
REPRISE_SCENARIO(pools_free_their_children) {
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());
  for (int round = 0; round < 20; ++round) {
    require_scales(gpu, kernel);
    check(vkResetDescriptorPool(gpu, kernel.pool(), 0));
  }

  const VkDescriptorSet sets[] = {VK_NULL_HANDLE, kernel.allocate_set(), VK_NULL_HANDLE};
  check(vkFreeDescriptorSets(gpu, kernel.pool(), 3, sets));

  const Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{});
  const VkCommandBuffer buffers[] = {allocate_commands(gpu, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY), VK_NULL_HANDLE};
  vkFreeCommandBuffers(gpu, pool, 2, buffers);

  vkDestroyBuffer(gpu, VK_NULL_HANDLE, nullptr);
  vkFreeMemory(gpu, VK_NULL_HANDLE, nullptr);
  require_scales(gpu, kernel);
}

// The call does not succeed, and yet its first pipeline is alive.
REPRISE_SCENARIO(partly_failed_pipeline_batch) {
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());

  VkComputePipelineCreateInfo infos[] = {kernel.pipeline_info(), kernel.pipeline_info()};
  infos[1].flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  VkPipeline pipelines[2] = {};
  require_result(vkCreateComputePipelines(gpu, VK_NULL_HANDLE, 2, infos, nullptr, pipelines),
                 VK_PIPELINE_COMPILE_REQUIRED);
  require(pipelines[0] != VK_NULL_HANDLE && pipelines[1] == VK_NULL_HANDLE, "only the first pipeline");

  const Owned<VkPipeline> survivor(gpu, pipelines[0], vkDestroyPipeline);
  require_scales(gpu, kernel, [&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, survivor);
  });
}

REPRISE_SCENARIO(private_data) {
  const Gpu gpu;
  const Buffer buffer(gpu, pattern(kPage, 1));
  const Owned<VkPrivateDataSlot> slot = gpu.create(VkPrivateDataSlotCreateInfo{});
  const auto handle = reinterpret_cast<uint64_t>(*buffer.handle.address());

  check(vkSetPrivateData(gpu, VK_OBJECT_TYPE_BUFFER, handle, slot, 0xfedcba9876543210));
  uint64_t data = 0;
  vkGetPrivateData(gpu, VK_OBJECT_TYPE_BUFFER, handle, slot, &data);
  require(data == 0xfedcba9876543210, "the data back");

  require_device_sees(gpu, buffer, pattern(kPage, 1));
}

static void set_name(const Gpu& gpu, const Buffer& buffer, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
      .objectType = VK_OBJECT_TYPE_BUFFER,
      .objectHandle = reinterpret_cast<uint64_t>(*buffer.handle.address()),
      .pObjectName = name,
  };
  check(REPRISE_FIND(gpu, vkSetDebugUtilsObjectNameEXT)(gpu, &info));
}

// Gives each name to a buffer of its own.
REPRISE_SCENARIO(odd_names) {
  const Gpu gpu({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  const std::string long_name(100'000, 'n');
  for (const char* name : {"%s##%n {}", "portée Ж", "cut \xe5\x1b", "", long_name.c_str()}) {
    const Buffer buffer(gpu, pattern(kPage, 1));
    set_name(gpu, buffer, name);
    require_device_sees(gpu, buffer, pattern(kPage, 1));
  }
}

// Names the first buffer five times, and labels commands and the queue.
REPRISE_SCENARIO(debug_names) {
  const Gpu gpu({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  const Buffer buffer(gpu, pattern(kPage, 1));

  const std::string long_name(100'000, 'n');
  for (const char* name : {"quote \" slash \\ line \n escape \x1b[2J %s%n {}", "ombre portée 影 🙂",
                           "cut \xe5\xbd \xff", "", long_name.c_str()}) {
    set_name(gpu, buffer, name);
  }

  const float not_a_number = __builtin_nanf("");
  const VkDebugUtilsLabelEXT label{
      VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "Shadows", {not_a_number, __builtin_inff(), 0.5F, 1}};
  const Commands commands(gpu);
  REPRISE_FIND(gpu, vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
  REPRISE_FIND(gpu, vkCmdInsertDebugUtilsLabelEXT)(commands, &label);
  REPRISE_FIND(gpu, vkCmdEndDebugUtilsLabelEXT)(commands);

  REPRISE_FIND(gpu, vkQueueBeginDebugUtilsLabelEXT)(gpu.queue(), &label);
  commands.run();
  REPRISE_FIND(gpu, vkQueueEndDebugUtilsLabelEXT)(gpu.queue());

  require_device_sees(gpu, buffer, pattern(kPage, 1));
}

VkBool32 count_message(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/, VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                       const VkDebugUtilsMessengerCallbackDataEXT* /*data*/, void* count) {
  ++*static_cast<int*>(count);
  return VK_FALSE;
}

void* count_allocation(void* count, size_t size, size_t alignment, VkSystemAllocationScope /*scope*/) {
  ++*static_cast<int*>(count);
  return std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

// The program's functions and their data do not exist in replay.
REPRISE_SCENARIO(callbacks) {
  const Gpu gpu({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});

  int messages = 0;
  const VkDebugUtilsMessengerCreateInfoEXT listener{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
      .pfnUserCallback = count_message,
      .pUserData = &messages,
  };
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(REPRISE_FIND(gpu, vkCreateDebugUtilsMessengerEXT)(gpu.instance(), &listener, nullptr, &messenger));

  const VkDebugUtilsMessengerCallbackDataEXT message{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                     .pMessage = "hello"};
  const auto submit_message = REPRISE_FIND(gpu, vkSubmitDebugUtilsMessageEXT);
  submit_message(gpu.instance(), VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT, listener.messageType, &message);
  require(messages > 0, "the message to arrive");
  REPRISE_FIND(gpu, vkDestroyDebugUtilsMessengerEXT)(gpu.instance(), messenger, nullptr);

  int allocations = 0;
  const VkAllocationCallbacks allocator{
      .pUserData = &allocations,
      .pfnAllocation = count_allocation,
      .pfnReallocation = [](void*, void* old, size_t size, size_t,
                            VkSystemAllocationScope) { return std::realloc(old, size); },
      .pfnFree = [](void*, void* memory) { std::free(memory); },
  };
  const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent event = VK_NULL_HANDLE;
  check(vkCreateEvent(gpu, &info, &allocator, &event));
  require(allocations > 0, "the driver to use the allocator");
  vkDestroyEvent(gpu, event, &allocator);

  round_trip(gpu);
}

}  // namespace
}  // namespace reprise::scenarios
