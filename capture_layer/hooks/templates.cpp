// The data of a descriptor update template has no type. It is stored as the writes that it stands for.
#include "capture_layer/call.h"
#include "state/descriptors.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::DescriptorClass;

template <class T>
const T* gather(const VkDescriptorUpdateTemplateEntry& entry, const std::byte* data, format::Arena& arena) {
  const std::span<T> packed = arena.make<T>(entry.descriptorCount);
  for (size_t i = 0; i < packed.size(); ++i) packed[i] = format::load<T>(data + entry.offset + i * entry.stride);
  return packed.data();
}

VkWriteDescriptorSet write_of(const VkDescriptorUpdateTemplateEntry& entry, const std::byte* data,
                              format::Arena& arena) {
  VkWriteDescriptorSet write{
      .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
      .dstBinding = entry.dstBinding,
      .dstArrayElement = entry.dstArrayElement,
      .descriptorCount = entry.descriptorCount,
      .descriptorType = entry.descriptorType,
  };
  switch (format::descriptor_class(entry.descriptorType)) {
    case DescriptorClass::kImage: write.pImageInfo = gather<VkDescriptorImageInfo>(entry, data, arena); break;
    case DescriptorClass::kBuffer: write.pBufferInfo = gather<VkDescriptorBufferInfo>(entry, data, arena); break;
    case DescriptorClass::kTexelBuffer: write.pTexelBufferView = gather<VkBufferView>(entry, data, arena); break;
    case DescriptorClass::kChained: {
      // An inline block counts bytes, and has no stride.
      auto& block = arena.make<VkWriteDescriptorSetInlineUniformBlock>(1).front();
      block.dataSize = entry.descriptorCount;
      block.pData = data + entry.offset;
      format::add_to_chain(write, block);
    }
  }
  return write;
}

// Returns the template, or null if it is not live.
template <class Args>
const state::UpdateTemplate* expand(ThreadLog& log, Args& args, VkDescriptorSet set) {
  const auto* update = log.find<state::UpdateTemplate>(args.descriptorUpdateTemplate);
  if (!update) return nullptr;

  log.scratch().reset();
  VkWriteDescriptorSet* writes = log.scratch().make<VkWriteDescriptorSet>(update->entries.size()).data();
  args.pDescriptorWrites = writes;
  for (const VkDescriptorUpdateTemplateEntry& entry : update->entries) {
    if (entry.descriptorCount == 0) continue;
    writes[args.descriptorWriteCount] = write_of(entry, static_cast<const std::byte*>(args.pData), log.scratch());
    writes[args.descriptorWriteCount++].dstSet = set;
  }
  return update;
}

void update_set(Call& call, args::vkUpdateDescriptorSetWithTemplate& args) {
  call.forward();
  call.unlocked([&](ThreadLog& log) { expand(log, args, args.descriptorSet); });
  call.record();
}

void push_set(Call& call, args::vkCmdPushDescriptorSetWithTemplateKHR& args) {
  call.forward();
  call.unlocked([&](ThreadLog& log) {
    if (const state::UpdateTemplate* update = expand(log, args, VK_NULL_HANDLE))
      args.pipelineBindPoint = update->bind_point;
    log.add_command(call.type(), &args, CallOrigins::of_buffer(log.find<state::CommandBuffer>(args.commandBuffer)));
  });
}

}  // namespace

constinit const Hooks kTemplateHooks = Hooks::of<update_set, push_set>();

}  // namespace reprise::layer
