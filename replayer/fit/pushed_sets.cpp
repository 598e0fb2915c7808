#include "replayer/fit/pushed_sets.h"

#include <algorithm>

namespace reprise::replayer {
namespace {

using format::check;

// A pool has as many sets, and as many descriptors of each type. No device pushes more at once.
constexpr uint32_t kPoolSize = 1024;

VkDescriptorPool make_pool(const LiveDevice& device) {
  std::vector<VkDescriptorPoolSize> sizes{{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, kPoolSize}};
  for (int type = VK_DESCRIPTOR_TYPE_SAMPLER; type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER; ++type)
    sizes.push_back({static_cast<VkDescriptorType>(type), kPoolSize});

  const VkDescriptorPoolCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,     0, kPoolSize,
                                        static_cast<uint32_t>(sizes.size()),           sizes.data()};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  check(device.table.vkCreateDescriptorPool(device.device, &info, nullptr, &pool),
        "make a pool for pushed descriptors");
  return pool;
}

}  // namespace

PushLayout::PushLayout(const LiveDevice& device, const VkDescriptorSetLayoutCreateInfo& info,
                       std::shared_ptr<const state::SetLayout> layout)
    : device(device), layout(std::move(layout)) {
  check(device.table.vkCreateDescriptorSetLayout(device.device, &info, nullptr, &handle),
        "make a layout for pushed descriptors");
}

PushLayout::~PushLayout() {
  device.table.vkDestroyDescriptorSetLayout(device.device, handle, nullptr);
}

PushedSets::~PushedSets() {
  for (VkDescriptorPool pool : pools_) device_.table.vkDestroyDescriptorPool(device_.device, pool, nullptr);
}

void PushedSets::reset() {
  for (VkDescriptorPool pool : std::span(pools_).first(pools_used_))
    device_.table.vkResetDescriptorPool(device_.device, pool, 0);
  pools_used_ = room_ = 0;
  pushed_.clear();
  layouts_.clear();
}

VkDescriptorSet PushedSets::allocate(const PushLayout& layout) {
  const uint64_t needed = std::max<uint64_t>(layout.layout->descriptor_count, 1);
  if (needed > kPoolSize)
    throw Error("it pushes to a set of {} descriptors; replay on the driver that recorded", needed);
  if (needed > room_) {
    if (pools_used_++ == pools_.size()) pools_.push_back(make_pool(device_));
    room_ = kPoolSize;
  }
  room_ -= needed;

  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                         pools_[pools_used_ - 1], 1, &layout.handle};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(device_.table.vkAllocateDescriptorSets(device_.device, &info, &set), "make a set for pushed descriptors");
  return set;
}

// A push keeps what earlier ones with a compatible layout wrote.
void PushedSets::push(const Push& push, const std::shared_ptr<const PushLayout>& layout) {
  Pushed& pushed = pushed_[{push.point, push.index}];
  if (!pushed.layout || !pushed.layout->layout->is_like(*layout->layout))
    pushed = {layout, state::DescriptorArray(layout->layout)};
  for (const VkWriteDescriptorSet& write : push.writes) pushed.descriptors.write(write);
  if (std::ranges::count(layouts_, layout) == 0) layouts_.push_back(layout);

  format::Arena arena;
  VkDescriptorSet set = allocate(*layout);
  const auto writes = pushed.descriptors.as_writes(set, arena, [](const state::Descriptor&) { return true; });
  device_.table.vkUpdateDescriptorSets(device_.device, static_cast<uint32_t>(writes.size()), writes.data(), 0, nullptr);
  device_.table.vkCmdBindDescriptorSets(push.commands, push.point, push.pipeline_layout, push.index, 1, &set, 0,
                                        nullptr);
}

}  // namespace reprise::replayer
