// HistoryBuilder's part in objects, descriptors and bindings.
#include "analysis/commands/execution.h"
#include "analysis/history/history_builder.h"
#include "state/queues.h"

namespace reprise::analysis {
namespace {

void describe_image(const state::Image& image, ObjectRecord& record) {
  const auto& kept = tracked<TrackedImage>(image);
  record.format = image.format;
  record.extent = kept.extent;
  record.whole = kept.whole();
  record.initial_layout = kept.initial_layout;
}

}  // namespace

ObjectRecord* HistoryBuilder::find(ObjectId id) {
  return const_cast<ObjectRecord*>(history_.object(id));
}

// Any call that names an object may have changed its name or bound it.
void HistoryBuilder::describe(const World& world, const state::Object& object) {
  if (history_.object_indices_.emplace(object.id, history_.objects.size()).second) {
    history_.objects.push_back(
        {.id = object.id, .type = object.type, .parent = object.parent->id, .created = world.record->call});
  }
  ObjectRecord& record = *find(object.id);
  record.name = object.name;

  const state::Model& model = world.model;
  if (const auto* memory = model.find<state::Memory>(object.id)) record.size = memory->size;
  if (const auto* buffer = model.find<state::Buffer>(object.id)) record.size = buffer->size;
  if (const auto* image = model.find<state::Image>(object.id)) describe_image(*image, record);
  if (const auto* view = model.find<state::ImageView>(object.id)) record.viewed = view->image;
  if (const auto* view = model.find<state::BufferView>(object.id)) record.viewed = view->buffer;
  if (const auto* queue = model.find<state::Queue>(object.id)) record.family = queue->family;
  if (object.type == state::Buffer::kType || object.type == state::Image::kType) {
    record.memory = tracked<TrackedResource>(object).memory;
    record.place = tracked<TrackedResource>(object).place;
  }
}

void HistoryBuilder::on_destroy(World& world, const state::Object& object) {
  if (ObjectRecord* record = find(object.id)) record->destroyed = world.record->call;
}

void HistoryBuilder::on_use(const state::Object& object) {
  ObjectRecord* record = find(object.id);
  if (!record || history_.is_truncated || history_.batches.empty()) return;

  const StepIndex batch_begin = history_.scopes[history_.batches.back().scope].begin;
  if (record->uses.empty() || record->uses.back() < batch_begin) record->uses.push_back(history_.steps.size() - 1);
}

void HistoryBuilder::on_change(const Region& region, const RangeState& state) {
  ObjectRecord* record = region.is_image() ? find(region.resource) : nullptr;
  if (!record) return;

  const ObjectRecord::Change change{static_cast<StepIndex>(history_.steps.size() - 1), region.subresources,
                                    state.layout, state.ownership.family};
  if (open_) {
    record->changes.push_back(change);
  } else if (state.layout_source && !state.layout_source->type->is_call()) {
    record->restored.push_back(change);
  }
}

// The model has applied the update, with its rules for running on into the next bindings.
void HistoryBuilder::note_descriptors(const World& world, const format::Record& record) {
  const auto note = [&](VkDescriptorSet handle, uint32_t number, uint32_t element, uint32_t count) {
    const auto* set = world.model.find<state::DescriptorSet>(handle);
    const state::SetLayout* layout = set ? set->descriptors.layout() : nullptr;
    const state::SetLayout::Binding* binding = layout ? layout->find(number) : nullptr;
    for (; binding && count != 0 && binding != layout->bindings.data() + layout->bindings.size(); ++binding) {
      const std::span<const state::Descriptor> descriptors = set->descriptors.of(*binding);
      for (; element < descriptors.size() && count != 0; ++element, --count) {
        history_.descriptor_writes_[set->id].push_back({record.call, {binding->number, element, descriptors[element]}});
      }
      if (binding->count == 0 || element < binding->count) return;
      element -= binding->count;
    }
  };
  const auto note_all = [&](auto updates) {
    for (const auto& each : updates) note(each.dstSet, each.dstBinding, each.dstArrayElement, each.descriptorCount);
  };

  if (const auto* call = record.get_if<args::vkUpdateDescriptorSets>()) {
    note_all(elements(call->pDescriptorWrites, call->descriptorWriteCount));
    note_all(elements(call->pDescriptorCopies, call->descriptorCopyCount));
  } else if (const auto* templated = record.get_if<args::vkUpdateDescriptorSetWithTemplate>()) {
    note_all(elements(templated->pDescriptorWrites, templated->descriptorWriteCount));
  }
}

void HistoryBuilder::note_bindings(const Execution& execution) {
  using Change = state::Bindings::Change::Kind;
  using Kind = History::Binding::Kind;
  const state::Bindings& bound = execution.bound;
  const auto [change, point, slots, push_count] = execution.change;
  const ObjectId buffer =
      execution.current.secondary != ObjectId::kNone ? execution.current.secondary : execution.current.primary;
  const auto add = [&, point = point](Kind kind, uint64_t slot, uint64_t value, ObjectId object) {
    history_.bindings_.push_back({kind, static_cast<uint8_t>(slot), point, value, object, buffer});
  };
  const auto id_or_none = [](const state::Object* object) { return object ? object->id : ObjectId::kNone; };

  if (change == Change::kPipeline) add(Kind::kPipeline, 0, 0, id_or_none(bound.points.at(point).pipeline));
  if (change == Change::kIndices) add(Kind::kIndices, 0, bound.indices.range.begin, bound.indices.buffer);
  for (uint64_t slot = slots.begin; slot < slots.end; ++slot) {
    if (change == Change::kVertices)
      add(Kind::kVertices, slot, bound.vertices[slot].range.begin, bound.vertices[slot].buffer);
    if (change != Change::kSets && change != Change::kPushes) continue;

    const state::BoundSet& set = bound.points.at(point).sets[slot];
    for (const auto& [binding, element, descriptor] : std::span(set.pushes).last(push_count)) {
      add(Kind::kPushed, slot, history_.pushed_.size(), {});
      history_.pushed_.push_back({binding, element, descriptor});
    }
    if (change == Change::kPushes) continue;
    add(Kind::kSet, slot, 0, id_or_none(set.set));
    for (const uint32_t offset : set.dynamic_offsets) add(Kind::kDynamicOffset, slot, offset, {});
  }
}

}  // namespace reprise::analysis
