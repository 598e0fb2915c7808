#include "state/bindings.h"

namespace reprise::state {
namespace {

namespace args = format::args;
using Kind = Bindings::Change::Kind;

struct Binder {
  // Makes room for them, and leaves out those that no device has.
  template <class T>
  std::span<T> change_slots(std::vector<T>& slots, Kind kind, uint64_t first, uint64_t count) {
    change.kind = kind;
    change.slots = Range::of(first, count) & Range{0, Bindings::kMostSlots};
    if (change.slots.empty()) return {};
    slots.resize(std::max(slots.size(), change.slots.end));
    return std::span(slots).subspan(first, change.slots.size());
  }

  BindPoint& change_point(VkPipelineBindPoint point) { return bound.points[change.point = point]; }

  const Model& model;
  Bindings& bound;
  Bindings::Change change;
};

void bind_pipeline(Binder& binder, args::vkCmdBindPipeline& call) {
  binder.change.kind = Kind::kPipeline;
  binder.change_point(call.pipelineBindPoint).pipeline = binder.model.find<Pipeline>(call.pipeline);
}

void bind_sets(Binder& binder, args::vkCmdBindDescriptorSets& call) {
  const auto sets = elements(call.pDescriptorSets, call.descriptorSetCount);
  std::span<const uint32_t> offsets = elements(call.pDynamicOffsets, call.dynamicOffsetCount);
  BindPoint& point = binder.change_point(call.pipelineBindPoint);

  for (size_t i = 0; BoundSet & slot : binder.change_slots(point.sets, Kind::kSets, call.firstSet, sets.size())) {
    slot.set = binder.model.find<DescriptorSet>(sets[i++]);
    slot.pushes.clear();
    if (slot.pushed.layout()) slot.pushed = {};

    const SetLayout* layout = slot.set ? slot.set->descriptors.layout() : nullptr;
    const auto own = offsets.first(std::min<size_t>(layout ? layout->dynamic_offset_count : 0, offsets.size()));
    slot.dynamic_offsets.assign(own.begin(), own.end());
    offsets = offsets.subspan(own.size());
  }
}

template <class Args>
void push_descriptors(Binder& binder, Args& call) {
  BindPoint& point = binder.change_point(call.pipelineBindPoint);
  for (BoundSet& slot : binder.change_slots(point.sets, Kind::kPushes, call.set, 1)) {
    slot.set = nullptr;
    for (const VkWriteDescriptorSet& write : elements(call.pDescriptorWrites, call.descriptorWriteCount)) {
      const bool has_descriptors = write.pImageInfo || write.pBufferInfo || write.pTexelBufferView;
      for (uint32_t i = 0; has_descriptors && i < write.descriptorCount; ++i, ++binder.change.push_count)
        slot.pushes.push_back({write.dstBinding, write.dstArrayElement + i, descriptor_of(write, i)});
    }
  }
}

template <class Args, Kind kKind>
void bind_buffers(Binder& binder, Args& call) {
  std::vector<BoundBuffer>& slots = kKind == Kind::kVertices ? binder.bound.vertices : binder.bound.feedback;
  const uint32_t count = call.pBuffers && call.pOffsets ? call.bindingCount : 0;
  for (size_t i = 0; BoundBuffer & bound : binder.change_slots(slots, kKind, call.firstBinding, count)) {
    bound.buffer = id_of(call.pBuffers[i]);
    bound.range = Range::of(call.pOffsets[i], VK_WHOLE_SIZE);
    if constexpr (requires { call.pSizes; }) {
      if (call.pSizes) bound.range = Range::of(call.pOffsets[i], call.pSizes[i]);
    }
    if constexpr (requires { call.pStrides; }) {
      if (call.pStrides) bound.stride = call.pStrides[i];
    }
    ++i;
  }
}

void bind_indices(Binder& binder, args::vkCmdBindIndexBuffer& call) {
  const uint64_t size = call.indexType == VK_INDEX_TYPE_UINT32 ? 4 : call.indexType == VK_INDEX_TYPE_UINT16 ? 2 : 1;
  binder.change.kind = Kind::kIndices;
  binder.bound.indices = {id_of(call.buffer), Range::of(call.offset, VK_WHOLE_SIZE), size};
}

void set_vertex_input(Binder& binder, args::vkCmdSetVertexInputEXT& call) {
  for (const auto& binding : elements(call.pVertexBindingDescriptions, call.vertexBindingDescriptionCount)) {
    for (BoundBuffer& bound : binder.change_slots(binder.bound.vertices, Kind::kNothing, binding.binding, 1))
      bound.stride = binding.stride;
  }
}

constexpr auto kBinders =
    format::Handlers<Binder>::of<bind_pipeline, bind_sets, push_descriptors<args::vkCmdPushDescriptorSetKHR>,
                                 push_descriptors<args::vkCmdPushDescriptorSetWithTemplateKHR>,
                                 bind_buffers<args::vkCmdBindVertexBuffers, Kind::kVertices>,
                                 bind_buffers<args::vkCmdBindVertexBuffers2, Kind::kVertices>,
                                 bind_buffers<args::vkCmdBindTransformFeedbackBuffersEXT, Kind::kFeedback>,
                                 bind_indices, set_vertex_input>();

}  // namespace

Descriptor BoundSet::offset(Descriptor descriptor, const SetLayout::Binding& binding, uint64_t element) const {
  const uint64_t slot = binding.first_dynamic_offset + element;
  if (binding.is_dynamic() && slot < dynamic_offsets.size())
    descriptor.range = Range::of(descriptor.range.begin + dynamic_offsets[slot], descriptor.range.size());
  return descriptor;
}

const DescriptorArray* BindPoint::descriptors(uint32_t set) {
  if (set >= sets.size()) return nullptr;
  BoundSet& slot = sets[set];
  if (slot.set) return slot.set->descriptors.layout() ? &slot.set->descriptors : nullptr;

  const bool has_layout = pipeline && set < pipeline->set_layouts.size() && pipeline->set_layouts[set];
  if (has_layout && !slot.pushes.empty()) {
    const std::shared_ptr<const SetLayout>& layout = pipeline->set_layouts[set];
    if (!slot.pushed.layout() || !slot.pushed.layout()->is_like(*layout)) slot.pushed = DescriptorArray(layout);
    for (const BoundSet::Push& push : slot.pushes) slot.pushed.write(push.binding, push.element, push.descriptor);
    slot.pushes.clear();
  }
  return slot.pushed.layout() ? &slot.pushed : nullptr;
}

Bindings::Change Bindings::apply(const Model& model, const format::Record& command) {
  Binder binder{model, *this};
  kBinders(binder, command);
  return binder.change;
}

}  // namespace reprise::state
