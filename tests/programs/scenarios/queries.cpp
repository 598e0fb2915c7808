// Calls with outputs, and chains with structures that a capture cannot know.
#include <cstdio>

#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/garbage.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// Each array ends at an unreadable page, so a layer that trusts the wrong count faults.
REPRISE_SCENARIO(two_call_queries) {
  const Gpu gpu;

  // The count is an output only, and holds garbage on entry.
  uint32_t count = kGarbageCount;
  vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical_device(), &count, nullptr);
  require(count == 1, "one queue family");

  // More room than is needed.
  count = 5;
  vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical_device(), &count, fenced<VkQueueFamilyProperties[5]>({}));
  require(count == 1, "one queue family");

  const Owned<VkPipelineCache> cache = gpu.create(VkPipelineCacheCreateInfo{});
  size_t size = 0;
  check(vkGetPipelineCacheData(gpu, cache, &size, nullptr));
  Bytes data(size);
  check(vkGetPipelineCacheData(gpu, cache, &size, data.data()));

  // Less room than is needed.
  size_t too_small = 4;
  require_result(vkGetPipelineCacheData(gpu, cache, &too_small, fenced(uint32_t{0})), VK_INCOMPLETE);

  const Owned<VkPipelineCache> reloaded =
      gpu.create(VkPipelineCacheCreateInfo{.initialDataSize = size, .pInitialData = data.data()});
  check(vkMergePipelineCaches(gpu, cache, 1, reloaded.address()));
  round_trip(gpu);
}

REPRISE_SCENARIO(chained_outputs) {
  const Gpu gpu;

  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(gpu.physical_device(), &properties);
  require(driver.driverID == VK_DRIVER_ID_MESA_LLVMPIPE, "lavapipe");

  // The outputs of a query that fails are undefined.
  VkImageFormatProperties format{};
  require_result(vkGetPhysicalDeviceImageFormatProperties(gpu.physical_device(), VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG,
                                                          VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
                                                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0, &format),
                 VK_ERROR_FORMAT_NOT_SUPPORTED);

  // This output hides in an input.
  VkPipelineCreationFeedback whole{};
  VkPipelineCreationFeedback stage{};
  const VkPipelineCreationFeedbackCreateInfo feedback{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, nullptr,
                                                      &whole, 1, &stage};
  const Kernel kernel(gpu, scale_kernel());
  VkComputePipelineCreateInfo info = kernel.pipeline_info();
  info.pNext = &feedback;
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  const Owned<VkPipeline> owner(gpu, pipeline, vkDestroyPipeline);
  require((whole.flags & VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT) != 0, "feedback");

  require_scales(gpu, kernel);
}

// The results are 32 bytes apart, and the host's bytes in the gaps must survive.
REPRISE_SCENARIO(query_results_with_gaps) {
  constexpr VkDeviceSize kStride = 32;
  const Gpu gpu({.features = {.occlusionQueryPrecise = VK_TRUE}});
  const Canvas canvas(gpu);
  const Owned<VkQueryPool> pool =
      gpu.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 2});
  vkResetQueryPool(gpu, pool, 0, 2);

  canvas.render(PipelineRecipe(gpu).create(), [&](VkCommandBuffer commands) {
    for (uint32_t query = 0; query < 2; ++query) {
      vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
      vkCmdDraw(commands, 3, query + 1, 0, 0);
      vkCmdEndQuery(commands, pool, query);
    }
  });

  std::array<uint32_t, 16> words{};
  words.fill(0x11111111);
  const Buffer copied(gpu, bytes_of(words));
  check(vkGetQueryPoolResults(gpu, pool, 0, 2, sizeof(words), words.data(), kStride, VK_QUERY_RESULT_WAIT_BIT));
  require(words[0] > 0 && words[8] == 2 * words[0] && words[1] == 0x11111111, "samples, then twice as many");

  const Commands commands(gpu);
  vkCmdCopyQueryPoolResults(commands, pool, 0, 2, copied, 0, kStride, VK_QUERY_RESULT_WAIT_BIT);
  commands.run();
  require_device_sees(gpu, copied, bytes_of(words));
}

// A structure from a newer registry, of which only the head may be read, stands before one that matters.
REPRISE_SCENARIO(unknown_structure) {
  const Gpu gpu;

  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE, 7};
  const VkBaseInStructure unknown{static_cast<VkStructureType>(1'000'999'000),
                                  reinterpret_cast<const VkBaseInStructure*>(&type)};
  const Owned<VkSemaphore> semaphore = gpu.create(VkSemaphoreCreateInfo{.pNext = fenced(unknown)});

  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(gpu, semaphore, &value));
  require(value == 7, "the known structure to take effect");
  round_trip(gpu);
}

// Prints the device's extensions, one a line.
REPRISE_SCENARIO(list_extensions) {
  quirks::enable(quirks::kExtraExtensions);
  const Gpu gpu;

  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(gpu.physical_device(), nullptr, &count, nullptr));
  std::vector<VkExtensionProperties> extensions(count);
  check(vkEnumerateDeviceExtensionProperties(gpu.physical_device(), nullptr, &count, extensions.data()));
  require(count == extensions.size(), "both calls to agree");
  for (const VkExtensionProperties& extension : extensions) std::puts(extension.extensionName);

  count = 2;
  VkExtensionProperties* few = fenced<VkExtensionProperties[2]>({});
  require_result(vkEnumerateDeviceExtensionProperties(gpu.physical_device(), nullptr, &count, few), VK_INCOMPLETE);
  require(count == 2, "as many as there is room for");
  require_bytes(bytes_of(few[1].specVersion), bytes_of(extensions[1].specVersion));
  round_trip(gpu);
}

// Prints the device's minor version and the revision of VK_KHR_push_descriptor, and only looks for a new command.
REPRISE_SCENARIO(newer_driver) {
  quirks::enable(quirks::kNewerDriver);
  const Gpu gpu;

  VkPhysicalDeviceProperties properties{};
  vkGetPhysicalDeviceProperties(gpu.physical_device(), &properties);
  std::printf("%u\n", VK_API_VERSION_MINOR(properties.apiVersion));

  std::vector<VkExtensionProperties> extensions(1000);
  uint32_t count = extensions.size();
  check(vkEnumerateDeviceExtensionProperties(gpu.physical_device(), nullptr, &count, extensions.data()));
  for (const VkExtensionProperties& extension : extensions) {
    if (std::string_view(extension.extensionName) == VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME)
      std::printf("%u\n", extension.specVersion);
  }

  gpu.find("vkAddUpTEST");
  round_trip(gpu);
}

REPRISE_SCENARIO(unknown_command) {
  quirks::enable(quirks::kNewerDriver);
  const Gpu gpu;

  const auto add_up = reinterpret_cast<quirks::AddUp>(gpu.find("vkAddUpTEST"));
  for (int round = 0; round < 2; ++round) {
    float sum = 0;
    require_result(add_up(gpu, 1, 2.5F, 3, 4, 5, 6, 7, 8.5F, 9, &sum), VK_INCOMPLETE);
    require(sum == 290, "every parameter to arrive");
  }
  round_trip(gpu);
}

}  // namespace
}  // namespace reprise::scenarios
