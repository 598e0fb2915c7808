#include "replayer/fit/placement.h"

#include <sys/mman.h>

#include "format/api/chain.h"
#include "state/memory_types.h"

namespace reprise::replayer {
namespace {

using state::Range;
using state::RangeSet;

// One system call in place of a fault for each page. It is only a hint, which old kernels and GPUs' mappings refuse.
void populate_for_reading(const state::HostMemory& host) {
  const uint64_t misalignment = reinterpret_cast<uintptr_t>(host.bytes()) % 4096;
  if (host.size() >= 64 << 10) madvise(host.bytes() - misalignment, host.size() + misalignment, MADV_POPULATE_READ);
}

std::optional<state::HostMemory> map_cleared(const LiveDevice& device, VkDeviceMemory memory,
                                             const VkMemoryAllocateInfo& made) {
  const state::HostMemory host({&device.table, device.device, memory, made.allocationSize,
                                device.memory.memoryTypes[made.memoryTypeIndex].propertyFlags,
                                device.properties.limits.nonCoherentAtomSize});
  if (!host.bytes()) return std::nullopt;
  // The executor's is zero already, and a page that has been read is slower to write.
  if (device.is_executor()) return host;

  if (host.is_cached()) populate_for_reading(host);
  host.clear(Range{0, host.size()});
  return host;
}

}  // namespace

// Displaced resources that start at one offset share one, so that they stay aliases.
struct LiveResource::Block {
  explicit Block(LiveDevice& owner) : device(owner) {}
  ~Block() {
    device.table.vkFreeMemory(device.device, memory, nullptr);
    device.heaps.give_back(type, size);
  }

  LiveDevice& device;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  uint32_t type = 0;
  uint64_t size = 0;
  std::optional<state::HostMemory> host;
};

LiveResource::~LiveResource() {
  if (origin_) origin_->take_back(*this);
}

LiveMemory::LiveMemory(LiveDevice& device, const state::Memory& recorded, const VkMemoryAllocateInfo& made)
    : device_(device),
      recorded_(recorded),
      type_(made.memoryTypeIndex),
      size_(made.allocationSize),
      is_dedicated_(format::find_in_chain<VkMemoryDedicatedAllocateInfo>(made.pNext) != nullptr) {
  device.heaps.take(type_, size_);
  if (recorded.is_host_visible()) host_ = map_cleared(device, recorded.handle_as<VkDeviceMemory>(), made);
}

LiveMemory::~LiveMemory() {
  device_.heaps.give_back(type_, size_);
  for (const auto& [offset, resource] : displaced_) resource->origin_ = nullptr;
}

// What the recording device asked for is taken as met, so that a program's own mistakes are replayed as they are.
bool LiveMemory::fits(const state::Resource& resource, uint64_t offset) const {
  const LiveResource& live = *resource.private_data_as<LiveResource>();
  const VkMemoryRequirements& needs = live.needs;
  const VkMemoryRequirements& had = resource.requirements;
  if (needs.alignment > had.alignment && offset % needs.alignment != 0) return false;
  if ((needs.memoryTypeBits >> type_ & 1) == 0 &&
      (needs.memoryTypeBits != had.memoryTypeBits || !device_.is_recording_driver))
    return false;
  if ((live.needs_own_allocation && !is_dedicated_) || (host_ && !live.rows.is_identity())) return false;

  // What a buffer needs beyond its size is padding, which may lie under its neighbour.
  if (resource.type == state::Buffer::kType) return needs.size <= had.size || offset + needs.size <= size_;
  if (resource.is_linear) return needs.size <= had.size;

  const uint64_t page = device_.properties.limits.bufferImageGranularity;
  if (page <= recorded_.device->physical().properties.limits.bufferImageGranularity) return needs.size <= had.size;
  return offset % page == 0 && format::round_up(needs.size, page) <= had.size;
}

LiveMemory::Place LiveMemory::place(const state::Resource& resource, uint64_t offset) {
  auto* live = resource.private_data_as<LiveResource>();
  if (!live || fits(resource, offset)) return {recorded_.handle_as<VkDeviceMemory>(), offset, false};
  if (live->block_) throw Error("it binds a resource a second time, which no valid program does");

  live->block_ = find_block(resource, offset);
  live->origin_ = this;
  live->recorded_ = Range::of(offset, resource.requirements.size) & Range{0, recorded_.size};
  live->is_linear_ = resource.is_linear;

  // An alias may hold newer bytes than the allocation does.
  fetch(live->recorded_);
  copy(*live, live->recorded_, Direction::kSend);
  displaced_.emplace(live->recorded_.begin, live);
  longest_displaced_ = std::max(longest_displaced_, live->recorded_.size());
  return {live->block_->memory, 0, loses_aliasing(resource)};
}

std::shared_ptr<LiveResource::Block> LiveMemory::find_block(const state::Resource& resource, uint64_t offset) const {
  const LiveResource& live = *resource.private_data_as<LiveResource>();
  for (auto [entry, end] = displaced_.equal_range(offset); entry != end && !live.needs_own_allocation; ++entry) {
    const LiveResource& alias = *entry->second;
    const bool suits = alias.block_->size >= live.needs.size && (live.needs.memoryTypeBits >> alias.block_->type & 1);
    if (suits && !alias.needs_own_allocation && alias.is_linear_ == resource.is_linear) return alias.block_;
  }

  const VkMemoryPropertyFlags wanted =
      resource.is_linear ? recorded_.properties : VkMemoryPropertyFlags{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT};
  const std::vector<uint32_t> types = device_.heaps.types_for(live.needs.size, live.needs.memoryTypeBits, wanted);

  VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, live.needs.size};
  const bool is_buffer = resource.type == state::Buffer::kType;
  VkMemoryDedicatedAllocateInfo dedicated{.image = is_buffer ? nullptr : resource.handle_as<VkImage>(),
                                          .buffer = is_buffer ? resource.handle_as<VkBuffer>() : nullptr};
  if (live.needs_own_allocation) format::add_to_chain(info, dedicated);
  VkMemoryAllocateFlagsInfo addressable{.flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  if (is_buffer && (static_cast<const state::Buffer&>(resource).usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)) {
    format::add_to_chain(info, addressable);
  }

  auto block = std::make_shared<LiveResource::Block>(device_);
  block->memory = state::allocate_in_first(device_.table, device_.device, info, types,
                                           "a resource that does not fit where it was recorded");
  block->type = info.memoryTypeIndex;
  block->size = info.allocationSize;
  device_.heaps.take(block->type, block->size);
  if (host_ && resource.is_linear) block->host = map_cleared(device_, block->memory, info);
  return block;
}

bool LiveMemory::loses_aliasing(const state::Resource& resource) const {
  const LiveResource& live = *resource.private_data_as<LiveResource>();
  const auto is_parted = [&](const state::RangeIndex::Entry& alias) {
    const auto* other = alias.resource->private_data_as<LiveResource>();
    return alias.resource->is_linear && other && other->block_ != live.block_;
  };
  return resource.is_linear && std::ranges::any_of(recorded_.resources.overlapping(live.recorded_), is_parted);
}

void LiveMemory::fetch(const RangeSet& ranges) {
  if (!host_) return;
  host_->invalidate(ranges);
  copy_all(ranges, Direction::kFetch);
}

void LiveMemory::send(const RangeSet& ranges) {
  host_->flush(ranges);
  copy_all(ranges, Direction::kSend);
}

void LiveMemory::copy_all(const RangeSet& ranges, Direction direction) {
  for (const Range range : ranges) {
    const auto end = displaced_.lower_bound(range.end);
    for (auto entry = displaced_.lower_bound(range.begin - std::min(range.begin, longest_displaced_)); entry != end;
         ++entry) {
      copy(*entry->second, range, direction);
    }
  }
}

void LiveMemory::copy(const LiveResource& resource, Range range, Direction direction) {
  const std::optional<state::HostMemory>& block = resource.block_->host;
  const uint64_t start = resource.recorded_.begin;
  range = range & resource.recorded_;
  if (!block || range.empty()) return;

  resource.rows.for_each({range.begin - start, range.end - start}, [&](const RowMap::Row& row) {
    const Range in_block = Range::of(row.replayed, row.recorded.size()) & Range{0, block->size()};
    if (in_block.empty()) return;

    const Range in_origin = Range::of(start + row.recorded.begin, in_block.size());
    block->invalidate(in_block);
    if (direction == Direction::kSend) {
      std::memcpy(block->bytes() + in_block.begin, bytes() + in_origin.begin, in_block.size());
      block->flush(in_block);
    } else {
      std::memcpy(bytes() + in_origin.begin, block->bytes() + in_block.begin, in_block.size());
      host_->flush(in_origin);
    }
  });
}

// The bytes outlive the resource: the program may read them, or bind another over them.
void LiveMemory::take_back(const LiveResource& resource) {
  copy(resource, resource.recorded_, Direction::kFetch);
  const auto [first, last] = displaced_.equal_range(resource.recorded_.begin);
  displaced_.erase(std::find_if(first, last, [&](const auto& entry) { return entry.second == &resource; }));
}

}  // namespace reprise::replayer
