// Profiles that are modelled on desktop GPUs, for a build of the executor that only the tests use. REPRISE_TEST_POSE
// chooses one.
#include <cstdlib>
#include <string_view>

#include "executor/api/device_profile.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

constexpr VkQueueFamilyProperties kNvidiaQueues[] = {queues_for(kAnyWork, 16), queues_for(kTransferWork, 2),
                                                     queues_for(kComputeWork, 8)};
constexpr VkMemoryPropertyFlags kNvidiaMemory[] = {0, kLocalMemory, kCoherentMemory, kCoherentMemory | kCachedMemory,
                                                   kLocalMemory | kCoherentMemory};
constexpr DeviceProfile kNvidiaPose = {
    .device_name = "Reprise executor as NVIDIA",
    .device_id = 2,
    .queue_families = kNvidiaQueues,
    .memory_types = kNvidiaMemory,
    .buffers = {256, 0x1f},
    .linear_images = {256, 0x1f},
    .optimal_images = {1024, 0x03},
    .linear_row_alignment = 128,
    .buffer_image_granularity = 1024,
    .uniform_offset_alignment = 64,
};

constexpr VkQueueFamilyProperties kAmdQueues[] = {queues_for(kAnyWork, 1), queues_for(kComputeWork, 4),
                                                  queues_for(kTransferWork, 2, {16, 16, 8})};
constexpr VkMemoryPropertyFlags kAmdMemory[] = {kLocalMemory, kCoherentMemory, kLocalMemory | kCoherentMemory,
                                                kCoherentMemory | kCachedMemory};
constexpr DeviceProfile kAmdPose = {
    .device_name = "Reprise executor as AMD",
    .device_id = 3,
    .queue_families = kAmdQueues,
    .memory_types = kAmdMemory,
    .buffers = {16, 0xf},
    .linear_images = {256, 0xf},
    .optimal_images = {65536, 0xf},
    .linear_row_alignment = 256,
    .non_coherent_atom = 128,
    .has_24_bit_depth = false,
};

constexpr VkQueueFamilyProperties kIntelQueues[] = {queues_for(kAnyWork, 1)};
constexpr VkMemoryPropertyFlags kIntelMemory[] = {kLocalMemory, kLocalMemory | kCoherentMemory,
                                                  kLocalMemory | kCachedMemory};
constexpr DeviceProfile kIntelPose = {
    .device_name = "Reprise executor as Intel",
    .device_id = 4,
    .queue_families = kIntelQueues,
    .memory_types = kIntelMemory,
    .buffers = {64, 0x7},
    .linear_images = {4096, 0x7},
    .optimal_images = {4096, 0x7},
    .linear_row_alignment = 64,
    .uniform_offset_alignment = 64,
};

const DeviceProfile& chosen_pose() {
  const char* value = std::getenv("REPRISE_TEST_POSE");
  const std::string_view name = value ? value : "";
  if (name == "nvidia") return kNvidiaPose;
  if (name == "amd") return kAmdPose;
  if (name == "intel") return kIntelPose;
  throw Error("REPRISE_TEST_POSE is '{}'; set it to nvidia, amd or intel", name);
}

}  // namespace

const DeviceProfile& DeviceProfile::current() {
  static const DeviceProfile& pose = chosen_pose();
  return pose;
}

}  // namespace reprise::executor
