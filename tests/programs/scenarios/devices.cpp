// Several threads, devices and instances, and what a program asks of a device.
#include <mutex>
#include <thread>

#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

void on_threads(uint32_t count, const std::function<void(uint32_t)>& work) {
  std::vector<std::jthread> threads;
  for (uint32_t i = 0; i < count; ++i) threads.emplace_back(work, i);
}

// Four threads each create, write, record, submit and wait, 25 times. They share nothing but the queue.
void share_a_queue(uint32_t threads, uint32_t rounds) {
  const Gpu gpu;
  std::mutex queue_mutex;

  on_threads(threads, [&](uint32_t thread) {
    const Kernel kernel(gpu, scale_kernel());
    for (uint32_t round = 0; round < rounds; ++round) {
      const Bytes contents = pattern(kPage, 100 * thread + round);
      const Buffer source(gpu, contents);
      const Buffer result(gpu, kPage);

      const Commands commands(gpu);
      kernel.bind(commands, kernel.storage_set({source, result}), bytes_of(round));
      vkCmdDispatch(commands, kPage / kScaleGroupSize, 1, 1);
      {
        const std::lock_guard lock(queue_mutex);
        commands.submit();
      }
      commands.wait();

      require_bytes(result.bytes, scaled(contents, round));
      check(vkResetDescriptorPool(gpu, kernel.pool(), 0));
    }
  });
}

REPRISE_SCENARIO(four_threads) {
  share_a_queue(4, 25);
}

REPRISE_SCENARIO(sixty_four_threads) {
  share_a_queue(64, 5);
}

// One command buffer passes through 300 threads, each of which records one command and ends.
REPRISE_SCENARIO(short_lived_threads) {
  constexpr uint32_t kThreads = 300;
  const Gpu gpu;
  const Buffer result(gpu, VkDeviceSize{4} * kThreads);

  const Commands commands(gpu);
  for (uint32_t i = 0; i < kThreads; ++i) {
    // Each fill covers what the later ones will write, so their order shows.
    std::thread([&] {
      vkCmdFillBuffer(commands, result, VkDeviceSize{4} * i, VK_WHOLE_SIZE, i);
      commands.barrier();
    }).join();
  }
  commands.run();

  for (uint32_t i = 0; i < kThreads; ++i) require_bytes(result.bytes.subspan(size_t{4} * i, 4), bytes_of(i));
}

// A thread writes its pages of a mapping without pause, while another submits. None of its writes may slip between
// a tracker's reading a page and protecting it again.
REPRISE_SCENARIO(writer_thread_during_submits) {
  const Gpu gpu;
  Bytes expected(kTrackedSize, 0x11);
  const Buffer buffer(gpu, expected);

  std::jthread submitter([&](const std::stop_token& stop) {
    for (int i = 0; i < 2000 && !stop.stop_requested(); ++i) Commands(gpu).run();
  });
  for (size_t i = 0; i < kTrackedSize; ++i) {
    // Each byte is written once, and consecutive writes fall in different pages.
    const size_t offset = i * (kPage + 1) % kTrackedSize;
    buffer.bytes[offset] = 0x80 | i;
    expected[offset] = 0x80 | i;
    if (i % 1024 == 0) std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
  submitter.request_stop();
  submitter.join();

  require_device_sees(gpu, buffer, expected);
}

REPRISE_SCENARIO(two_devices) {
  const auto instance = std::make_shared<Instance>();
  auto first = std::make_unique<Gpu>(instance, GpuOptions{});
  const Gpu second(instance, {});

  round_trip(*first, 1);
  round_trip(second, 2);
  round_trip(*first, 3);
  first.reset();
  round_trip(second, 4);
}

REPRISE_SCENARIO(instances_on_three_threads) {
  on_threads(3, [](uint32_t thread) {
    const Gpu gpu;
    for (uint32_t round = 0; round < 5; ++round) round_trip(gpu, 10 * thread + round);
  });
}

// Between them no instance exists, and the loader unloads its layers.
REPRISE_SCENARIO(instances_one_after_another) {
  { const Instance probe; }
  round_trip(Gpu(), 1);
  round_trip(Gpu(), 2);
}

REPRISE_SCENARIO(instance_only) {
  const Instance instance;
  VkPhysicalDeviceProperties properties{};
  vkGetPhysicalDeviceProperties(instance.physical_device(), &properties);
  require(properties.apiVersion >= VK_API_VERSION_1_3, "Vulkan 1.3");
}

REPRISE_SCENARIO(refused_device_then_accepted) {
  const auto instance = std::make_shared<Instance>();

  const float priority = 1.0F;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceFeatures sparse{.sparseResidency16Samples = VK_TRUE};
  const VkDeviceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .queueCreateInfoCount = 1,
      .pQueueCreateInfos = &queue,
      .pEnabledFeatures = &sparse,
  };
  VkDevice device = VK_NULL_HANDLE;
  require_result(vkCreateDevice(instance->physical_device(), &info, nullptr, &device), VK_ERROR_FEATURE_NOT_PRESENT);

  round_trip(Gpu(instance, {}));
}

REPRISE_SCENARIO(transfer_queue_family) {
  quirks::enable(quirks::kTransferFamily);
  round_trip(Gpu({.queue_family = 1}));
}

// libplacebo does this. The loader has got the function from the instance, although the extension is not enabled.
REPRISE_SCENARIO(command_of_an_extension_not_enabled) {
  const Gpu gpu;
  const auto set_name =
      reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(vkGetDeviceProcAddr(gpu, "vkSetDebugUtilsObjectNameEXT"));
  const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                           VK_OBJECT_TYPE_QUEUE, reinterpret_cast<uint64_t>(gpu.queue()), "main"};
  if (set_name != nullptr) set_name(gpu, &name);
  round_trip(gpu);
}

REPRISE_SCENARIO(enables_more_than_it_uses) {
  const Gpu gpu({
      .extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME, VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME},
      .features = {.geometryShader = VK_TRUE},
  });
  const Canvas canvas(gpu);
  canvas.render_triangle(PipelineRecipe(gpu).create());
  canvas.require_centre(kOrange);
}

// Three submits on a device without a swapchain, with 1, 2 and 3 fills.
REPRISE_SCENARIO(three_submits) {
  const Gpu gpu;
  const Buffer buffer(gpu, 12);

  for (uint32_t submit = 1; submit <= 3; ++submit) {
    const Commands commands(gpu);
    for (uint32_t i = 0; i < submit; ++i) vkCmdFillBuffer(commands, buffer, VkDeviceSize{4} * i, 4, 100 * submit);
    commands.run();
    require_bytes(buffer.bytes.first(4), bytes_of(100 * submit));
  }
}

// Sixteen frames, each of which uploads a MiB that does not compress.
REPRISE_SCENARIO(sixteen_megabytes) {
  constexpr VkDeviceSize kSize = 1 << 20;
  const Gpu gpu;
  const Buffer buffer(gpu, kSize);

  for (uint32_t frame = 1; frame <= 16; ++frame) {
    const Bytes contents = pattern(kSize, frame);
    write(buffer.bytes, 0, contents);
    require_device_sees(gpu, buffer, contents);
  }
}

}  // namespace
}  // namespace reprise::scenarios
