#include "executor/commands/bindings.h"

#include <cstring>

#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"
#include "executor/objects/descriptor_set.h"

namespace reprise::executor {
namespace {

void bind_pipeline(CommandBuffer& commands, VkPipelineBindPoint point, VkPipeline handle) {
  Bindings& bindings = commands.bindings;
  if (bindings.at(point).pipeline == &get(handle)) return;

  const Pipeline& pipeline = commands.keep(handle);
  if (!pipeline.compute.shader != (point == VK_PIPELINE_BIND_POINT_GRAPHICS)) {
    throw invalid("the pipeline is for the other bind point");
  }
  if (pipeline.is_library) throw invalid("a pipeline library is bound");
  bindings.at(point).pipeline = &pipeline;
  if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) {
    bindings.state.change();
    bindings.streams.change();
  }
}

void check_set_number(uint64_t number) {
  if (number >= kMaxSets) throw invalid("there is no set {}", number);
}

void bind_sets(CommandBuffer& commands, VkPipelineBindPoint point, VkPipelineLayout, uint32_t first, uint32_t count,
               const VkDescriptorSet* sets, uint32_t offset_count, const uint32_t* first_offset) {
  Bindings::BindPoint& bound = commands.bindings.at(point);
  std::span<const uint32_t> offsets = elements(first_offset, offset_count);
  for (uint64_t number = first; const VkDescriptorSet handle : elements(sets, count)) {
    check_set_number(number);
    bound.pushed[number] = nullptr;
    BoundSet& slot = bound.resources.change().sets[number++] = {};
    if (!handle) continue;

    const DescriptorSet& set = commands.keep(handle);
    slot = set.bound();
    const size_t taken = std::min<size_t>({set.layout->dynamic_count, offsets.size(), kMaxDynamicBuffers});
    if (taken == 0) continue;

    std::array<uint32_t, kMaxDynamicBuffers> padded{};
    std::copy_n(offsets.begin(), taken, padded.begin());
    slot.dynamic_offsets = commands.recording().store(padded)->data();
    offsets = offsets.subspan(taken);
  }
}

// Each push makes a set, since earlier draws still need the one before.
DescriptorSet& push_set(CommandBuffer& commands, VkPipelineBindPoint point, const PipelineLayout& layout,
                        uint32_t number) {
  check_set_number(number);
  if (number >= layout.sets.size() || !layout.sets[number]) throw invalid("the pipeline layout has no set {}", number);

  Bindings::BindPoint& bound = commands.bindings.at(point);
  DescriptorSet& set = commands.keep(std::make_shared<DescriptorSet>(layout.sets[number], 0));
  if (bound.pushed[number]) set.inherit(*bound.pushed[number]);
  bound.pushed[number] = &set;
  bound.resources.change().sets[number] = set.bound();
  return set;
}

void push_descriptors(CommandBuffer& commands, VkPipelineBindPoint point, const PipelineLayout& layout, uint32_t number,
                      uint32_t count, const VkWriteDescriptorSet* writes) {
  DescriptorSet& set = push_set(commands, point, layout, number);
  for (const VkWriteDescriptorSet& write : elements(writes, count)) set.write(write);
}

void push_with_template(CommandBuffer& commands, const UpdateTemplate& update, const PipelineLayout& layout,
                        uint32_t number, const void* data) {
  push_set(commands, update.bind_point, layout, number).write(update, data);
}

void push_constants(CommandBuffer& commands, VkPipelineLayout, VkShaderStageFlags stages, uint32_t offset,
                    uint32_t size, const void* values) {
  if (uint64_t{offset} + size > kMaxPushConstantBytes) {
    throw invalid("{} bytes from {} are outside the {} of push constants", size, offset, kMaxPushConstantBytes);
  }
  if (!values) fail_on_null();

  const auto push = [&](Bindings::BindPoint& bound) {
    std::memcpy(bound.resources.change().push_constants + offset, values, size);
  };
  if (stages & VK_SHADER_STAGE_ALL_GRAPHICS) push(commands.bindings.graphics);
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) push(commands.bindings.compute);
}

void bind_vertices2(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                    const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides) {
  if (uint64_t{first} + count > kMaxVertexBindings)
    throw invalid("there are only {} vertex bindings", kMaxVertexBindings);
  if (count != 0 && (!buffers || !offsets)) fail_on_null();

  for (uint32_t i = 0; i < count; ++i) {
    std::span<const std::byte> bytes;
    if (buffers[i]) bytes = commands.keep(buffers[i]).part(offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);

    VertexStream& stream = commands.bindings.streams.change().bindings[first + i];
    stream = {bytes.data(), static_cast<uint32_t>(bytes.size()),
              strides ? static_cast<uint32_t>(strides[i]) : stream.stride};
  }
}

void bind_vertices(CommandBuffer& commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                   const VkDeviceSize* offsets) {
  bind_vertices2(commands, first, count, buffers, offsets, nullptr, nullptr);
}

void bind_indices(CommandBuffer& commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
  const uint32_t index_bytes = type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
  const std::span<const std::byte> bytes = commands.keep(buffer).part(offset);
  commands.bindings.indices = {bytes.data(), static_cast<uint32_t>(bytes.size() / index_bytes), index_bytes};
}

}  // namespace

Bindings::BindPoint& Bindings::at(VkPipelineBindPoint point) {
  if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) return graphics;
  if (point == VK_PIPELINE_BIND_POINT_COMPUTE) return compute;
  throw Error("only graphics and compute pipelines are supported; use another driver");
}

const Entries kBindingEntries = {
    REPRISE_ENTRY(vkCmdBindPipeline, bind_pipeline),
    REPRISE_ENTRY(vkCmdBindDescriptorSets, bind_sets),
    REPRISE_ENTRY(vkCmdPushDescriptorSetKHR, push_descriptors),
    REPRISE_ENTRY(vkCmdPushDescriptorSetWithTemplateKHR, push_with_template),
    REPRISE_ENTRY(vkCmdPushConstants, push_constants),
    REPRISE_ENTRY(vkCmdBindVertexBuffers, bind_vertices),
    REPRISE_ENTRY(vkCmdBindVertexBuffers2, bind_vertices2),
    REPRISE_ENTRY(vkCmdBindIndexBuffer, bind_indices),
};

}  // namespace reprise::executor
