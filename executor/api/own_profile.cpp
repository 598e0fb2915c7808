#include "executor/api/device_profile.h"

namespace reprise::executor {
namespace {

constexpr VkQueueFamilyProperties kOwnQueues[] = {queues_for(kAnyWork, 4), queues_for(kComputeWork, 4),
                                                  queues_for(kTransferWork, 4)};

// The first can be mapped, which programs that were written for lavapipe take for granted.
constexpr VkMemoryPropertyFlags kOwnMemory[] = {kCoherentMemory | kCachedMemory, kLocalMemory,
                                                kLocalMemory | kCoherentMemory, kLocalMemory | kCachedMemory,
                                                kLocalMemory | kCoherentMemory | kCachedMemory};

constexpr DeviceProfile kOwnProfile = {
    .device_name = "Reprise executor",
    .device_id = 1,
    .queue_families = kOwnQueues,
    .memory_types = kOwnMemory,
    .buffers = {64, 0x1f},
    .linear_images = {64, 0x1f},
    .optimal_images = {64, 0x1f},
    .is_strict = false,
};

}  // namespace

const DeviceProfile& DeviceProfile::current() {
  return kOwnProfile;
}

}  // namespace reprise::executor
