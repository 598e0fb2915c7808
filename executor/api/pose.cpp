#include "executor/api/pose.h"

#include <cstdlib>
#include <string_view>

#include "format/error.h"

namespace reprise::executor {
namespace {

constexpr VkQueueFlags kTransferWork = VK_QUEUE_TRANSFER_BIT;
constexpr VkQueueFlags kComputeWork = VK_QUEUE_COMPUTE_BIT | kTransferWork;
constexpr VkQueueFlags kAnyWork = VK_QUEUE_GRAPHICS_BIT | kComputeWork;

constexpr VkQueueFamilyProperties queues_for(VkQueueFlags work, uint32_t count, VkExtent3D granularity = {1, 1, 1}) {
  return {work | VK_QUEUE_SPARSE_BINDING_BIT, count, 64, granularity};
}

constexpr VkMemoryPropertyFlags kLocalMemory = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags kCoherentMemory =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
constexpr VkMemoryPropertyFlags kCachedMemory =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;

// Memory types are in the order that the specification demands: a type comes before any that has all of its flags. Our
// own first can be mapped, which programs that were written for lavapipe take for granted.
constexpr VkQueueFamilyProperties kOwnQueues[] = {queues_for(kAnyWork, 4), queues_for(kComputeWork, 4),
                                                  queues_for(kTransferWork, 4)};
constexpr VkMemoryPropertyFlags kOwnMemory[] = {kCoherentMemory | kCachedMemory, kLocalMemory,
                                                kLocalMemory | kCoherentMemory, kLocalMemory | kCachedMemory,
                                                kLocalMemory | kCoherentMemory | kCachedMemory};
constexpr Pose kOwnPose = {"Reprise executor", 1, kOwnQueues, kOwnMemory, {64, 0x1f}, {64, 0x1f}, {64, 0x1f}};

constexpr VkQueueFamilyProperties kNvidiaQueues[] = {queues_for(kAnyWork, 16), queues_for(kTransferWork, 2),
                                                     queues_for(kComputeWork, 8)};
constexpr VkMemoryPropertyFlags kNvidiaMemory[] = {0, kLocalMemory, kCoherentMemory, kCoherentMemory | kCachedMemory,
                                                   kLocalMemory | kCoherentMemory};
constexpr Pose kNvidiaPose = {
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
constexpr Pose kAmdPose = {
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
constexpr Pose kIntelPose = {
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

const Pose& chosen_pose() {
  const char* value = std::getenv("REPRISE_TEST_POSE");
  const std::string_view name = value ? value : "";
  if (name.empty()) return kOwnPose;
  if (name == "nvidia") return kNvidiaPose;
  if (name == "amd") return kAmdPose;
  if (name == "intel") return kIntelPose;
  throw Error("REPRISE_TEST_POSE is '{}'; set it to nvidia, amd or intel, or unset it", name);
}

}  // namespace

const Pose& Pose::current() {
  static const Pose& pose = chosen_pose();
  return pose;
}

}  // namespace reprise::executor
