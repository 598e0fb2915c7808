// Fitting a capture to a device that is not the one that recorded it.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "format/file/writer.h"
#include "replayer/fit/queue_map.h"
#include "replayer/fit/row_map.h"
#include "tests/support/capture.h"
#include "tests/support/files.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using testing::ElementsAre;
using Move = std::tuple<uint64_t, uint64_t, uint64_t>;

std::vector<Move> moves(const RowMap& rows, state::Range range) {
  std::vector<Move> result;
  rows.for_each(
      range, [&](const RowMap::Row& row) { result.emplace_back(row.recorded.begin, row.recorded.end, row.replayed); });
  return result;
}

TEST(RowMap, MovesEachRowToTheNewPitchAndDropsPadding) {
  const format::LinearSubresource recorded{.layout = {.offset = 100, .size = 48, .rowPitch = 16}};
  const VkSubresourceLayout replayed{.offset = 0, .size = 36, .rowPitch = 12};
  const RowMap rows({&recorded, 1}, {&replayed, 1}, 1);
  EXPECT_FALSE(rows.is_identity());
  EXPECT_THAT(moves(rows, {104, 134}), ElementsAre(Move{104, 112, 4}, Move{116, 128, 12}, Move{132, 134, 24}));
  EXPECT_TRUE(RowMap({&recorded, 1}, {&recorded.layout, 1}, 1).is_identity());
}

TEST(RowMap, FollowsTheSlicesOfAVolume) {
  const format::LinearSubresource recorded{.layout = {.size = 16, .rowPitch = 4, .depthPitch = 8}};
  const VkSubresourceLayout replayed{.size = 64, .rowPitch = 8, .depthPitch = 32};
  EXPECT_THAT(moves(RowMap({&recorded, 1}, {&replayed, 1}, 2), {0, 16}),
              ElementsAre(Move{0, 4, 0}, Move{4, 8, 8}, Move{8, 12, 32}, Move{12, 16, 40}));
}

constexpr VkQueueFamilyProperties kUniversal{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, 2, 64, {1, 1, 1}};
constexpr VkQueueFamilyProperties kCompute{VK_QUEUE_COMPUTE_BIT, 2, 64, {1, 1, 1}};
constexpr VkQueueFamilyProperties kTransfer{VK_QUEUE_TRANSFER_BIT, 2, 64, {1, 1, 1}};
constexpr VkQueueFamilyProperties kRecorded[] = {kUniversal, kCompute, kTransfer};

// For a device with one queue from each recorded family.
QueueMap fitted_to(const std::vector<VkQueueFamilyProperties>& offered) {
  const VkDeviceQueueCreateInfo queues[] = {{.queueFamilyIndex = 0, .queueCount = 1},
                                            {.queueFamilyIndex = 1, .queueCount = 1},
                                            {.queueFamilyIndex = 2, .queueCount = 1}};
  VkDeviceCreateInfo info{.queueCreateInfoCount = 3, .pQueueCreateInfos = queues};
  QueueMap map;
  map.fit(info, kRecorded, offered);
  return map;
}

TEST(QueueMap, KeepsIndicesThatWorkAndOtherwiseMatchesByAbility) {
  EXPECT_TRUE(fitted_to({kUniversal, kUniversal, kCompute}).is_identity());

  const QueueMap swapped = fitted_to({kUniversal, kTransfer, kCompute});
  EXPECT_EQ(swapped.family(1), 2U);
  EXPECT_EQ(swapped.family(2), 1U);
  EXPECT_EQ(swapped.family(VK_QUEUE_FAMILY_IGNORED), VK_QUEUE_FAMILY_IGNORED);
  EXPECT_FALSE(swapped.shares_queues());

  EXPECT_TRUE(fitted_to({kUniversal}).shares_queues());
  EXPECT_THROW(fitted_to({kCompute}), Error);
}

TEST(QueueMap, AnOwnershipTransferWithinOneFamilyChangesTheLayoutOnce) {
  const QueueMap map = fitted_to({kUniversal});
  const auto translated_on = [&](uint32_t family) {
    VkImageMemoryBarrier barrier{.oldLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                 .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                 .srcQueueFamilyIndex = 2,
                                 .dstQueueFamilyIndex = 0};
    args::vkCmdPipelineBarrier call{.imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
    map.translate_barriers({.type = &format::record_type(args::vkCmdPipelineBarrier::kId), .args = &call}, family);
    return barrier;
  };
  EXPECT_EQ(translated_on(2).oldLayout, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
  EXPECT_EQ(translated_on(0).oldLayout, VK_IMAGE_LAYOUT_GENERAL);
  EXPECT_EQ(translated_on(0).srcQueueFamilyIndex, VK_QUEUE_FAMILY_IGNORED);
}

// lavapipe has one queue and cannot record this, so the capture is written by hand.
TEST(SharedQueues, AWaitThatIsSubmittedBeforeItsSignalDoesNotBlockIt) {
  const support::ScratchFolder scratch;
  format::Writer writer(format::Output::replacing(scratch / "x.rpr"), format::Encoder().encode(format::Header{}));
  uint64_t last_id = 0;
  const auto fresh = [&]<class Handle>(Handle& handle) { return &(handle = reinterpret_cast<Handle>(++last_id)); };

  VkInstance instance = nullptr;
  VkPhysicalDevice physical = nullptr;
  uint32_t one = 1;
  const VkApplicationInfo application{.apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo instance_info{.pApplicationInfo = &application};
  writer.add(args::vkCreateInstance{&instance_info, nullptr, fresh(instance)});
  writer.add(args::vkEnumeratePhysicalDevices{instance, &one, fresh(physical)});
  writer.add(format::DeviceDescription{.physical_device = id_of(physical),
                                       .properties = {.apiVersion = VK_API_VERSION_1_3},
                                       .queue_family_count = 1,
                                       .queue_families = &kUniversal});

  VkDevice device = nullptr;
  VkQueue queues[2] = {};
  VkPhysicalDeviceVulkan13Features newer{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                         .synchronization2 = VK_TRUE};
  const VkPhysicalDeviceTimelineSemaphoreFeatures features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, &newer, VK_TRUE};
  const VkDeviceQueueCreateInfo queue_info{.queueCount = 2};
  const VkDeviceCreateInfo device_info{.pNext = &features, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue_info};
  writer.add(args::vkCreateDevice{physical, &device_info, nullptr, fresh(device)});
  for (uint32_t i = 0; i < 2; ++i) writer.add(args::vkGetDeviceQueue{device, 0, i, fresh(queues[i])});

  VkSemaphore timeline = nullptr;
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo semaphore_info{.pNext = &type};
  writer.add(args::vkCreateSemaphore{device, &semaphore_info, nullptr, fresh(timeline)});

  // Each batch waits for a value and signals the next. They can only run with the queues taking turns.
  for (const auto& [queue, value] : {std::pair{0, 1U}, {0, 3U}, {1, 0U}, {1, 2U}}) {
    const VkSemaphoreSubmitInfo wait{
        .semaphore = timeline, .value = value, .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signal = wait;
    ++signal.value;
    const VkSubmitInfo2 batch{.waitSemaphoreInfoCount = 1,
                              .pWaitSemaphoreInfos = &wait,
                              .signalSemaphoreInfoCount = 1,
                              .pSignalSemaphoreInfos = &signal};
    writer.add(args::vkQueueSubmit2{queues[queue], 1, &batch});
  }
  const uint64_t last = 4;
  const VkSemaphoreWaitInfo wait{.semaphoreCount = 1, .pSemaphores = &timeline, .pValues = &last};
  writer.add(args::vkWaitSemaphores{device, &wait, UINT64_MAX});
  writer.finish();

  const support::Outcome outcome = support::Capture(scratch / "x.rpr").replay({"--validate"});
  EXPECT_EQ(outcome.status, 0) << outcome;
}

}  // namespace
}  // namespace reprise::replayer
