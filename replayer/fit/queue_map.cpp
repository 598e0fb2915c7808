#include "replayer/fit/queue_map.h"

#include <algorithm>
#include <bit>

#include "format/api/chain.h"
#include "format/error.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;

constexpr VkQueueFlags kShading = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;

// A family that can draw or dispatch can transfer, whether or not it says so.
VkQueueFlags abilities(const VkQueueFamilyProperties& family) {
  return (family.queueFlags & (kShading | VK_QUEUE_TRANSFER_BIT)) |
         ((family.queueFlags & kShading) ? VK_QUEUE_TRANSFER_BIT : 0);
}

bool can_stand_in(const VkQueueFamilyProperties& offered, const VkQueueFamilyProperties& recorded) {
  const VkExtent3D step = offered.minImageTransferGranularity;
  const VkExtent3D had = recorded.minImageTransferGranularity;
  const bool copies_as_finely = (step.width == 1 && step.height == 1 && step.depth == 1) ||
                                (step.width == had.width && step.height == had.height && step.depth == had.depth);
  return (abilities(recorded) & ~abilities(offered)) == 0 && copies_as_finely && offered.queueCount != 0 &&
         (offered.timestampValidBits != 0 || recorded.timestampValidBits == 0);
}

uint32_t choose_family(const VkQueueFamilyProperties& recorded, QueueMap::Families offered) {
  const auto excess = [&](const VkQueueFamilyProperties& family) {
    const bool loses_sparse = (recorded.queueFlags & ~family.queueFlags & VK_QUEUE_SPARSE_BINDING_BIT) != 0;
    return std::tuple(!can_stand_in(family, recorded), (abilities(recorded) & ~abilities(family)) != 0, loses_sparse,
                      std::popcount(abilities(family)));
  };
  const auto best = std::min_element(offered.begin(), offered.end(),
                                     [&](const auto& left, const auto& right) { return excess(left) < excess(right); });
  if (best == offered.end() || (abilities(recorded) & ~abilities(*best)) != 0 || best->queueCount == 0) {
    throw Error("the device lacks a queue family that can {}; choose another with --driver or --gpu",
                (recorded.queueFlags & VK_QUEUE_GRAPHICS_BIT) ? "draw and dispatch" : "dispatch");
  }
  return static_cast<uint32_t>(best - offered.begin());
}

struct BarrierEdit {
  // A transfer between two families that are one here is no transfer. Its release and its acquire name the same layout
  // transition, which must happen once.
  template <class Barrier>
  void edit(const Barrier* barriers, uint32_t count) const {
    for (Barrier& barrier : elements(format::editable(barriers), count)) {
      const bool is_acquire =
          barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex && barrier.dstQueueFamilyIndex == family;
      barrier.srcQueueFamilyIndex = map.family(barrier.srcQueueFamilyIndex);
      barrier.dstQueueFamilyIndex = map.family(barrier.dstQueueFamilyIndex);
      if (barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex) continue;

      barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
      if constexpr (requires { barrier.oldLayout; }) {
        if (is_acquire) barrier.oldLayout = barrier.newLayout;
      }
    }
  }

  const QueueMap& map;
  uint32_t family;
};

template <class Info>
void edit_barriers(const BarrierEdit& edit, Info& info) {
  edit.edit(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount);
  edit.edit(info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
}

template <class Args>
void edit_dependency(const BarrierEdit& edit, Args& call) {
  edit_barriers(edit, *call.pDependencyInfo);
}

void edit_dependencies(const BarrierEdit& edit, args::vkCmdWaitEvents2& call) {
  for (const VkDependencyInfo& info : elements(call.pDependencyInfos, call.eventCount)) edit_barriers(edit, info);
}

constexpr auto kBarrierEdits = format::Handlers<const BarrierEdit>::of<
    edit_barriers<args::vkCmdPipelineBarrier>, edit_barriers<args::vkCmdWaitEvents>,
    edit_dependency<args::vkCmdPipelineBarrier2>, edit_dependency<args::vkCmdSetEvent2>, edit_dependencies>();

}  // namespace

void QueueMap::fit(VkDeviceCreateInfo& info, Families recorded, Families offered) {
  const auto wanted = elements(info.pQueueCreateInfos, info.queueCreateInfoCount);
  for (const VkDeviceQueueCreateInfo& queues : wanted) {
    if (queues.queueFamilyIndex >= recorded.size() ||
        queues.queueCount > recorded[queues.queueFamilyIndex].queueCount) {
      throw Error(
          "it asks for queues that the recorded device did not have; run the program with the validation layers");
    }
  }

  const auto can_stay = [&](const VkDeviceQueueCreateInfo& queues) {
    const uint32_t index = queues.queueFamilyIndex;
    return index < offered.size() && offered[index].queueCount >= queues.queueCount &&
           can_stand_in(offered[index], recorded[index]);
  };
  if (std::all_of(wanted.begin(), wanted.end(), can_stay)) return;

  // Pools and sharing lists may name a family that has no queue.
  for (uint32_t index = 0; index < recorded.size(); ++index) {
    const bool has_queue =
        std::any_of(wanted.begin(), wanted.end(), [&](const auto& queues) { return queues.queueFamilyIndex == index; });
    families_[index] = has_queue ? choose_family(recorded[index], offered) : 0;
  }

  std::map<uint32_t, uint32_t> taken;  // queues, by the replay's family
  for (const VkDeviceQueueCreateInfo& queues : wanted) {
    if (queues.flags != 0)
      throw Error("a protected queue needs the recorded queue families; replay on the driver that recorded");
    const uint32_t target = families_[queues.queueFamilyIndex];
    for (uint32_t i = 0; i < queues.queueCount; ++i)
      indices_[{queues.queueFamilyIndex, i}] = taken[target]++ % offered[target].queueCount;
    shares_queues_ |= taken[target] > offered[target].queueCount;
  }

  priorities_.assign(indices_.size(), 1.0F);
  for (const auto& [target, count] : taken) {
    create_infos_.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, target,
                             std::min(count, offered[target].queueCount), priorities_.data()});
  }
  info.queueCreateInfoCount = static_cast<uint32_t>(create_infos_.size());
  info.pQueueCreateInfos = create_infos_.data();
}

uint32_t QueueMap::family(uint32_t recorded) const {
  const auto found = families_.find(recorded);
  return found == families_.end() ? recorded : found->second;
}

void QueueMap::translate(uint32_t& family_index, uint32_t& index) const {
  const auto found = indices_.find({family_index, index});
  if (found != indices_.end()) index = found->second;
  family_index = family(family_index);
}

void QueueMap::translate(VkSharingMode& mode, uint32_t& count, const uint32_t* families) const {
  if (is_identity() || !families) return;

  const std::span<uint32_t> list(format::editable(families), count);
  for (uint32_t& entry : list) entry = family(entry);
  std::sort(list.begin(), list.end());
  count = static_cast<uint32_t>(std::unique(list.begin(), list.end()) - list.begin());
  if (count < 2) mode = VK_SHARING_MODE_EXCLUSIVE;
}

void QueueMap::translate_barriers(const format::Record& command, uint32_t recorded_family) const {
  const BarrierEdit edit{*this, recorded_family};
  kBarrierEdits(edit, command);
}

}  // namespace reprise::replayer
