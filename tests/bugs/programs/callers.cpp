// Calls Vulkan from every kind of frame that a stack must be taken through, each with a command of its own. Then it
// loads each argument in turn as ./plugin.so, the way an engine reloads its game code.
#include <alloca.h>
#include <dlfcn.h>
#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <thread>

namespace {

constexpr int kRepeats = 1000;

VkInstance instance;
VkDevice device;

void require(bool condition, const char* what) {
  if (condition) return;
  std::fprintf(stderr, "cannot %s\n", what);
  std::exit(1);
}

void create_device() {
  const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  require(vkCreateInstance(&instance_info, nullptr, &instance) == VK_SUCCESS, "make an instance");  // line: instance

  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  require(vkEnumeratePhysicalDevices(instance, &count, &physical) >= 0, "find a device");

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue};
  require(vkCreateDevice(physical, &info, nullptr, &device) == VK_SUCCESS, "make a device");
}

[[gnu::always_inline]] inline void inlined() {
  vkDestroySemaphore(device, VK_NULL_HANDLE, nullptr);  // line: inlined
}

[[gnu::always_inline, gnu::artificial]] inline void wrapper() {
  vkDestroyEvent(device, VK_NULL_HANDLE, nullptr);
}

[[gnu::noinline]] void call_inlined_functions() {
  inlined();  // line: calls inlined
  wrapper();  // line: calls wrapper

  const auto lambda = [] {
    vkDestroyFence(device, VK_NULL_HANDLE, nullptr);  // line: lambda
  };
  lambda();
}

[[gnu::noinline]] void call_from_realigned_frame(size_t size) {
  alignas(64) char aligned[64];
  asm volatile("" : : "r"(aligned), "r"(alloca(size)) : "memory");
  vkDeviceWaitIdle(device);  // line: realigned
}

[[gnu::noinline]] void call_from_growing_frame(size_t size) {
  asm volatile("" : : "r"(alloca(size)) : "memory");
  call_from_realigned_frame(size);  // line: growing
}

[[gnu::noinline]] void recurse(int depth) {
  if (depth == 0) return vkDestroySampler(device, VK_NULL_HANDLE, nullptr);  // line: deepest
  recurse(depth - 1);
  asm volatile("");
}

void record_commands() {
  const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandPool pool = VK_NULL_HANDLE;
  require(vkCreateCommandPool(device, &pool_info, nullptr, &pool) == VK_SUCCESS, "make a pool");

  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, {}, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  require(vkAllocateCommandBuffers(device, &info, &commands) == VK_SUCCESS, "make a command buffer");

  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  vkBeginCommandBuffer(commands, &begin);
  constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  for (int i = 0; i < kRepeats; ++i) {
    vkCmdPipelineBarrier(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 0, nullptr);  // line: barrier
    vkCmdSetLineWidth(commands, 1);
  }
  vkEndCommandBuffer(commands);
  vkDestroyCommandPool(device, pool, nullptr);
}

void call_plugin(const char* build) {
  std::filesystem::remove("plugin.so");
  std::filesystem::copy_file(build, "plugin.so");
  void* library = dlopen("./plugin.so", RTLD_NOW);
  require(library != nullptr, "load the plugin");

  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(device, 0, 0, &queue);
  const auto function = reinterpret_cast<void (*)(VkQueue)>(dlsym(library, "wait_in_plugin"));
  function(queue);  // line: calls plugin
  dlclose(library);
}

}  // namespace

int main(int argc, char** argv) {
  create_device();
  call_inlined_functions();  // line: main
  for (size_t size = 16; size <= 4096; size *= 2) {
    call_from_growing_frame(size);  // line: calls growing
  }
  recurse(argc + 200);

  {
    const std::jthread threads[] = {std::jthread(record_commands), std::jthread(record_commands),
                                    std::jthread(record_commands)};
  }
  for (int i = 1; i < argc; ++i) call_plugin(argv[i]);

  vkDestroyDevice(device, nullptr);
  vkDestroyInstance(instance, nullptr);
}
