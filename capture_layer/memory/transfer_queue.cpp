#include "capture_layer/memory/transfer_queue.h"

#include <bit>
#include <mutex>

#include "format/error.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

constexpr uint64_t kStagingSize = 8 << 20;
// A buffer's size may be rounded up by as much, and it must still fit in the allocation.
constexpr uint64_t kLargestAlignment = 64 << 10;
// A driver may run two queues on one engine, where the program's work can hold ours up.
constexpr std::chrono::seconds kPatience(1);

// Takes up to `size` bytes from the start of the set.
RangeSet first_bytes(const RangeSet& ranges, uint64_t size) {
  RangeSet first;
  for (auto range = ranges.begin(); range != ranges.end() && size != 0; ++range) {
    const Range part = *range & Range::of(range->begin, size);
    first.add(part);
    size -= part.size();
  }
  return first;
}

}  // namespace

bool TransferQueue::helps_with(VkMemoryPropertyFlags flags) {
  constexpr VkMemoryPropertyFlags kOwn = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  return (flags & (kOwn | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)) == kOwn;
}

std::optional<TransferQueue::Place> TransferQueue::reserve(std::span<const VkQueueFamilyProperties> families,
                                                           VkDeviceCreateInfo& info, format::Arena& arena) {
  constexpr VkQueueFlags kCopying = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
  const auto given = elements(info.pQueueCreateInfos, info.queueCreateInfoCount);

  // The family that can do least is the likeliest to be an engine of its own.
  std::optional<uint32_t> best;
  for (uint32_t family = 0; family < families.size(); ++family) {
    uint32_t taken = 0;
    for (const VkDeviceQueueCreateInfo& request : given)
      taken += request.queueFamilyIndex == family ? request.queueCount : 0;

    const VkQueueFlags flags = families[family].queueFlags;
    const bool is_simpler = !best || std::popcount(flags) < std::popcount(families[*best].queueFlags);
    if ((flags & kCopying) && taken < families[family].queueCount && is_simpler) best = family;
  }
  if (!best) return std::nullopt;

  const std::span requests = arena.make<VkDeviceQueueCreateInfo>(given.size() + 1);
  std::ranges::copy(given, requests.begin());
  requests.back() = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = *best};
  VkDeviceQueueCreateInfo& own = *std::ranges::find_if(
      requests, [&](const VkDeviceQueueCreateInfo& each) { return each.queueFamilyIndex == best && each.flags == 0; });

  const std::span priorities = arena.make<float>(own.queueCount + 1);
  std::ranges::copy(elements(own.pQueuePriorities, own.queueCount), priorities.begin());
  priorities.back() = 1;
  own.pQueuePriorities = priorities.data();

  info.pQueueCreateInfos = requests.data();
  info.queueCreateInfoCount += &own == &requests.back() ? 1 : 0;
  return Place{*best, own.queueCount++};
}

TransferQueue::TransferQueue(state::DeviceAccess access, VkQueue queue, uint32_t family)
    : scratch_(std::move(access), queue_) {
  queue_.handle = bits_of(queue);
  queue_.family = family;
}

RangeSet TransferQueue::read(const Allocation& allocation, RangeSet ranges, const Visit& visit) {
  const std::unique_lock lock(in_use_, std::try_to_lock);
  const Range reach{0, allocation.size / kLargestAlignment * kLargestAlignment};
  if (!lock || has_failed_ || reach.empty()) return ranges;

  const format::DispatchTable& table = scratch_.table();
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = reach.end, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
  VkBuffer alias = VK_NULL_HANDLE;
  if (table.vkCreateBuffer(scratch_.device(), &info, nullptr, &alias) != VK_SUCCESS) return ranges;

  VkMemoryRequirements needs{};
  table.vkGetBufferMemoryRequirements(scratch_.device(), alias, &needs);
  const bool is_bound = needs.size <= allocation.size && (needs.memoryTypeBits >> allocation.type & 1) &&
                        table.vkBindBufferMemory(scratch_.device(), alias, allocation.memory, 0) == VK_SUCCESS;

  while (is_bound && ranges.overlaps(reach)) {
    const RangeSet part = first_bytes(ranges, kStagingSize) & reach;
    has_failed_ = !copy(alias, part, visit);
    // The copy may yet run, so its buffer has to stay.
    if (has_failed_) return ranges;
    ranges -= part;
  }
  table.vkDestroyBuffer(scratch_.device(), alias, nullptr);
  return ranges;
}

bool TransferQueue::copy(VkBuffer source, const RangeSet& ranges, const Visit& visit) {
  std::vector<VkBufferCopy> regions;
  uint64_t used = 0;
  for (const Range range : ranges)
    regions.push_back({range.begin, std::exchange(used, used + range.size()), range.size()});

  try {
    if (!staging_) staging_ = scratch_.make_staging(kStagingSize);
    scratch_.table().vkCmdCopyBuffer(scratch_.commands(), source, staging_->buffer,
                                     static_cast<uint32_t>(regions.size()), regions.data());
    if (!scratch_.run_within(kPatience)) return false;
  } catch (const Error&) {
    // A heap is full, or the device is lost. The host can still read the memory itself.
    return false;
  }

  for (const VkBufferCopy& region : regions)
    visit({&staging_->bytes[region.dstOffset], true, region.srcOffset}, Range::of(region.srcOffset, region.size));
  return true;
}

}  // namespace reprise::layer
