// Commands that only change what later ones use.
#include "analysis/commands/execution.h"
#include "state/pipelines.h"

namespace reprise::analysis {
namespace {

template <class T>
T& slot(std::vector<T>& slots, uint64_t index) {
  index = std::min<uint64_t>(index, kMostSlots);
  if (index >= slots.size()) slots.resize(index + 1);
  return slots[index];
}

BindPoint& change(Execution& execution, VkPipelineBindPoint which) {
  BindPoint& point = which == VK_PIPELINE_BIND_POINT_GRAPHICS ? execution.bound.graphics : execution.bound.compute;
  point.walked_at = 0;
  return point;
}

void bind_pipeline(Execution& execution, args::vkCmdBindPipeline& call) {
  change(execution, call.pipelineBindPoint).pipeline = execution.world.model.find<state::Pipeline>(call.pipeline);
}

void bind_sets(Execution& execution, args::vkCmdBindDescriptorSets& call) {
  BindPoint& point = change(execution, call.pipelineBindPoint);
  std::span<const uint32_t> offsets = elements(call.pDynamicOffsets, call.dynamicOffsetCount);
  for (uint64_t index = call.firstSet;
       const VkDescriptorSet handle : elements(call.pDescriptorSets, call.descriptorSetCount)) {
    BoundSet& bound = slot(point.sets, index++);
    bound.set = execution.world.model.find<state::DescriptorSet>(handle);
    bound.pushed.clear();

    const std::span<const uint32_t> own = take_dynamic_offsets(bound.set, offsets);
    bound.dynamic_offsets.assign(own.begin(), own.end());
  }
}

template <class Args>
void push_descriptors(Execution& execution, Args& call) {
  BoundSet& bound = slot(change(execution, call.pipelineBindPoint).sets, call.set);
  bound.set = nullptr;
  for (const VkWriteDescriptorSet& write : elements(call.pDescriptorWrites, call.descriptorWriteCount)) {
    for (uint32_t i = 0; i < std::min(write.descriptorCount, kMostSlots); ++i) {
      const BoundSet::Pushed pushed{write.dstBinding, write.dstArrayElement + i, state::descriptor_of(write, i)};
      std::erase_if(bound.pushed, [&](const BoundSet::Pushed& each) {
        return each.binding == pushed.binding && each.element == pushed.element;
      });
      bound.pushed.push_back(pushed);
    }
  }
}

template <class Args, std::vector<BoundBuffer> BoundState::*kSlots>
void bind_buffers(Execution& execution, Args& call) {
  for (uint32_t i = 0; call.pBuffers && call.pOffsets && i < call.bindingCount; ++i) {
    BoundBuffer& bound = slot(execution.bound.*kSlots, uint64_t{call.firstBinding} + i);
    bound.buffer = id_of(call.pBuffers[i]);
    bound.range = Range::of(call.pOffsets[i], VK_WHOLE_SIZE);
    if constexpr (requires { call.pSizes; }) {
      if (call.pSizes) bound.range = Range::of(call.pOffsets[i], call.pSizes[i]);
    }
    if constexpr (requires { call.pStrides; }) {
      if (call.pStrides) bound.stride = call.pStrides[i];
    }
  }
}

void bind_indices(Execution& execution, args::vkCmdBindIndexBuffer& call) {
  const uint64_t size = call.indexType == VK_INDEX_TYPE_UINT32 ? 4 : call.indexType == VK_INDEX_TYPE_UINT16 ? 2 : 1;
  execution.bound.indices = {id_of(call.buffer), Range::of(call.offset, VK_WHOLE_SIZE), size};
}

void set_vertex_input(Execution& execution, args::vkCmdSetVertexInputEXT& call) {
  execution.bound.vertex_input =
      vertex_bindings_of(elements(call.pVertexBindingDescriptions, call.vertexBindingDescriptionCount),
                         elements(call.pVertexAttributeDescriptions, call.vertexAttributeDescriptionCount));
  for (const VertexBinding& binding : execution.bound.vertex_input)
    slot(execution.bound.vertices, binding.number).stride = binding.stride;
}

template <class Args, VkBool32 Args::*kMember, Switch kSwitch>
void set_switch(Execution& execution, Args& call) {
  execution.bound.switches = call.*kMember ? execution.bound.switches | kSwitch : execution.bound.switches & ~kSwitch;
  execution.bound.graphics.walked_at = 0;
}

}  // namespace

constinit const Effects kBindingEffects = Effects::of<
    bind_pipeline, bind_sets, push_descriptors<args::vkCmdPushDescriptorSetKHR>,
    push_descriptors<args::vkCmdPushDescriptorSetWithTemplateKHR>,
    bind_buffers<args::vkCmdBindVertexBuffers, &BoundState::vertices>,
    bind_buffers<args::vkCmdBindVertexBuffers2, &BoundState::vertices>,
    bind_buffers<args::vkCmdBindTransformFeedbackBuffersEXT, &BoundState::feedback>, bind_indices, set_vertex_input,
    set_switch<args::vkCmdSetDepthTestEnable, &args::vkCmdSetDepthTestEnable::depthTestEnable, kDepthTest>,
    set_switch<args::vkCmdSetDepthWriteEnable, &args::vkCmdSetDepthWriteEnable::depthWriteEnable, kDepthWrite>,
    set_switch<args::vkCmdSetStencilTestEnable, &args::vkCmdSetStencilTestEnable::stencilTestEnable, kStencilTest>,
    set_switch<args::vkCmdSetRasterizerDiscardEnable, &args::vkCmdSetRasterizerDiscardEnable::rasterizerDiscardEnable,
               kDiscard>>();

}  // namespace reprise::analysis
