// What the journal keeps, and for how long.

#include "snapshot/journal.h"

#include <algorithm>

#include "format/api/chain.h"
#include "state/descriptors.h"
#include "state/queues.h"
#include "state/submit_info.h"

namespace reprise::snapshot {
namespace {

namespace args = format::args;
using format::HandleSlot;
using format::HandleUse;
using format::Record;
using format::RecordId;
using format::RecordType;

constexpr size_t kLeastGarbage = 1 << 20;
constexpr size_t kBytesOfLife = 256;
constexpr size_t kBytesOfCommand = 32;

// The type of the objects that a call says something lasting about. VK_OBJECT_TYPE_UNKNOWN stands for its last handle.
std::optional<VkObjectType> subject_of(RecordId call) {
  switch (call) {
    case RecordId::vkBindBufferMemory:
    case RecordId::vkBindBufferMemory2:
    case RecordId::vkGetBufferDeviceAddress: return VK_OBJECT_TYPE_BUFFER;
    case RecordId::vkBindImageMemory:
    case RecordId::vkBindImageMemory2: return VK_OBJECT_TYPE_IMAGE;
    case RecordId::vkMapMemory:
    case RecordId::vkUnmapMemory: return VK_OBJECT_TYPE_DEVICE_MEMORY;
    case RecordId::vkImportSemaphoreFdKHR:
    case RecordId::vkGetSemaphoreFdKHR: return VK_OBJECT_TYPE_SEMAPHORE;
    case RecordId::vkSetDebugUtilsObjectNameEXT:
    case RecordId::vkDebugMarkerSetObjectNameEXT: return VK_OBJECT_TYPE_UNKNOWN;
    default: return std::nullopt;
  }
}

std::vector<ObjectId> subjects_of(const Record& record) {
  if (const auto* address = record.get_if<format::BufferAddress>()) return {address->buffer};
  if (const auto* description = record.get_if<format::DeviceDescription>()) return {description->physical_device};

  std::vector<ObjectId> subjects;
  const std::optional<VkObjectType> type = subject_of(record.id());
  for (const HandleSlot& slot : type ? record.handles : record.handles.first(0)) {
    if (slot.type == type || (type == VK_OBJECT_TYPE_UNKNOWN && &slot == &record.handles.back()))
      subjects.push_back(slot.id);
  }
  return subjects;
}

// Drops what no replay uses, and what would keep each earlier swapchain. Returns whether it did.
bool slim(const Record& record) {
  if (const auto* call = record.get_if<args::vkCreateSwapchainKHR>()) {
    format::editable(call->pCreateInfo)->oldSwapchain = VK_NULL_HANDLE;
    return true;
  }
  if (const auto* call = record.get_if<args::vkCreatePipelineCache>()) {
    format::editable(call->pCreateInfo)->initialDataSize = 0;
    format::editable(call->pCreateInfo)->pInitialData = nullptr;
    return true;
  }
  return false;
}

bool is_of_preamble(RecordId id) {
  return id == RecordId::Requirement || id == RecordId::Loss || id == RecordId::CodeModule || id == RecordId::CallStack;
}

}  // namespace

Journal::Journal() : garbage_limit_(kLeastGarbage), model_([this](const state::Object& object) { note_end(object); }) {}

void Journal::add(const RecordType& type, format::Bytes encoded, uint32_t thread, CallIndex call) {
  if (type.id == RecordId::MemoryWrite || type.id == RecordId::ResourceData) return;

  const Origin origin = type.is_call() ? origin_of(thread, call) : Origin{call, thread, 0};
  if (type.has(RecordType::kRecording)) {
    const format::Struct& stored = *type.structure;
    const auto buffer = format::load<ObjectId>(&encoded[stored.table_start + stored.members.front().wire_offset]);
    return add_command(buffer, type, encoded, origin);
  }

  const Record record = decoder_.decode(type, encoded);
  if (const auto* caller = record.get_if<format::Caller>()) next_stacks_[thread] = caller->stack;
  if (is_of_preamble(type.id) &&
      preamble_keys_.emplace(reinterpret_cast<const char*>(encoded.data()), encoded.size()).second)
    preamble_.push_back(keep(record, encoded, origin));

  model_.apply(record);
  if (type.lacks_outputs(record.args)) return;

  note_births(record, encoded, origin);
  note_facts(record, encoded, origin);
  note_recording(record, encoded, origin);
  note_queue_call(record, encoded, origin);
  if (state::Model::ends_lives(type)) model_.end_lives(record);
  if (garbage_ > garbage_limit_) sweep();
}

Journal::Origin Journal::origin_of(uint32_t thread, CallIndex call) {
  if (next_stacks_.empty()) return {call, thread, 0};

  const auto stack = next_stacks_.extract(thread);
  return {call, thread, stack ? stack.mapped() : 0};
}

Journal::KeptRef Journal::keep(const Record& record, format::Bytes encoded, const Origin& origin) {
  format::Encoder encoder;
  if (slim(record)) encoded = encoder.encode(*record.type, record.args);

  Kept kept{++order_, record.type, origin, {encoded.begin(), encoded.end()}};
  for (const HandleSlot& slot : record.handles) {
    if (*slot.place != 0) (slot.use == HandleUse::kOutput ? kept.outputs : kept.inputs).push_back(slot.id);
  }
  return std::make_shared<Kept>(std::move(kept));
}

void Journal::add_command(ObjectId buffer, const RecordType& type, format::Bytes encoded, const Origin& origin) {
  const auto recording = recordings_.find(buffer);
  if (recording == recordings_.end()) return;

  recording->second.commands.add(type, encoded);
  recording->second.origins.push_back(origin);
  if (state::CommandBuffer::has_dependencies(type))
    model_.find<state::CommandBuffer>(buffer)->record_dependencies(decoder_.decode(type, encoded));
}

void Journal::note_births(const Record& record, format::Bytes encoded, const Origin& origin) {
  KeptRef birth;
  for (const HandleSlot& slot : record.handles) {
    const state::Object* object =
        slot.use == HandleUse::kOutput && !lives_.contains(slot.id) ? model_.find(slot.id) : nullptr;
    if (!object) continue;

    if (!birth) birth = keep(record, encoded, origin);
    lives_.emplace(slot.id, Life{object->type, object->parent->id, object->is_retrieved, birth});
  }
}

void Journal::note_facts(const Record& record, format::Bytes encoded, const Origin& origin) {
  const std::vector<ObjectId> subjects = subjects_of(record);
  if (subjects.empty()) return;

  // The planes of a disjoint image may be bound by a call each.
  const bool replaces = record.id() != RecordId::vkBindImageMemory2;
  const bool unmaps = record.id() == RecordId::vkUnmapMemory;
  const RecordId kind = unmaps ? RecordId::vkMapMemory : record.id();
  const KeptRef fact = unmaps ? nullptr : keep(record, encoded, origin);
  for (const ObjectId subject : subjects) {
    if (!model_.find(subject)) continue;

    std::vector<KeptRef>& facts = lives_.at(subject).facts;
    if (replaces) std::erase_if(facts, [&](const KeptRef& earlier) { return earlier->type->id == kind; });
    if (fact) facts.push_back(fact);
  }
}

void Journal::note_recording(const Record& record, format::Bytes encoded, const Origin& origin) {
  if (const auto* call = record.get_if<args::vkBeginCommandBuffer>();
      call && model_.find<state::CommandBuffer>(call->commandBuffer)) {
    Recording& recording = recordings_[id_of(call->commandBuffer)];
    recording.commands.clear();
    recording.origins.clear();
    recording.is_for_one_submit = (call->pBeginInfo->flags & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) != 0;
    recording.ended = 0;
    add_command(id_of(call->commandBuffer), *record.type, encoded, origin);
  }

  if (const auto* call = record.get_if<args::vkEndCommandBuffer>();
      call && recordings_.contains(id_of(call->commandBuffer))) {
    add_command(id_of(call->commandBuffer), *record.type, encoded, origin);
    recordings_.at(id_of(call->commandBuffer)).ended = ++order_;
  }

  if (const auto* call = record.get_if<args::vkResetCommandBuffer>()) recordings_.erase(id_of(call->commandBuffer));

  const auto* reset = record.get_if<args::vkResetCommandPool>();
  const state::Object* pool = reset ? model_.find(id_of(reset->commandPool)) : nullptr;
  for (const state::Object* buffer = pool ? pool->first_child : nullptr; buffer; buffer = buffer->next_sibling)
    recordings_.erase(buffer->id);
}

void Journal::note_queue_call(const Record& record, format::Bytes encoded, const Origin& origin) {
  std::erase_if(waiting_, [&](const WaitingSubmit& submit) {
    const auto* queue = model_.find<state::Queue>(submit.queue);
    return !queue || queue->runnable >= submit.last_batch;
  });

  const auto* queue = record.handles.empty() ? nullptr : model_.find<state::Queue>(record.handles.front().id);
  if (!queue) return;

  if (record.id() == RecordId::vkQueueBeginDebugUtilsLabelEXT)
    labels_[queue->id].push_back(keep(record, encoded, origin));
  if (record.id() == RecordId::vkQueueEndDebugUtilsLabelEXT && !labels_[queue->id].empty())
    labels_[queue->id].pop_back();
  if (!record.type->is(format::CommandKind::kSubmit)) return;

  if (const auto* call = record.get_if<args::vkQueueBindSparse>()) {
    sparse_queues_[queue->device->id] = queue->id;
    for (const VkBindSparseInfo& info : elements(call->pBindInfo, call->bindInfoCount))
      has_bound_tiles_ |= info.imageBindCount != 0;
  }
  if (queue->is_blocked()) return waiting_.push_back({keep(record, encoded, origin), queue->id, queue->submitted});

  for (const HandleSlot& slot : record.handles) {
    const auto recording = recordings_.find(slot.id);
    if (recording != recordings_.end() && recording->second.is_for_one_submit) recordings_.erase(recording);
  }
}

void Journal::note_end(const state::Object& object) {
  recordings_.erase(object.id);
  labels_.erase(object.id);

  Life& life = lives_.at(object.id);
  life.end = ++order_;
  garbage_ += kBytesOfLife + life.birth->bytes.size() / life.birth->outputs.size();
}

const state::Resource* Journal::sparse_resource(ObjectId id) const {
  const state::Resource* buffer = model_.find<state::Buffer>(id);
  const state::Resource* resource = buffer ? buffer : model_.find<state::Image>(id);
  return resource && resource->is_sparse ? resource : nullptr;
}

void Journal::follow(ObjectSet& objects, bool has_contents) const {
  std::vector<ObjectId> rest(objects.begin(), objects.end());
  const auto reach = [&](ObjectId id) {
    if (id != ObjectId::kNone && objects.insert(id).second) rest.push_back(id);
  };

  std::unordered_set<const Kept*> seen;
  const auto reach_through = [&](const KeptRef& call) {
    if (!seen.insert(call.get()).second) return;
    std::ranges::for_each(call->inputs, reach);
    if (!has_contents) std::ranges::for_each(call->outputs, reach);
  };

  state::ScratchDecoder decoder;
  while (!rest.empty()) {
    const auto life = lives_.find(rest.back());
    rest.pop_back();
    if (life == lives_.end()) continue;

    reach_through(life->second.birth);
    std::ranges::for_each(life->second.facts, reach_through);
    if (const state::Resource* sparse = sparse_resource(life->first)) {
      for (const state::Binding& binding : sparse->bindings) reach(binding.memory->id);
    }
    if (!has_contents) continue;

    if (const auto* set = model_.find<state::DescriptorSet>(life->first)) {
      for (const state::Descriptor& descriptor : set->descriptors.all()) {
        if (model_.find(descriptor.object)) reach(descriptor.object);
        if (model_.find(descriptor.sampler)) reach(descriptor.sampler);
      }
    }

    const auto recording = recordings_.find(life->first);
    if (recording == recordings_.end()) continue;
    recording->second.commands.for_each([&](const RecordType& type, format::Bytes encoded) {
      for (const HandleSlot& slot : decoder.decode(type, encoded).handles) {
        if (model_.find(slot.id) || outlasts_its_end(slot.type)) reach(slot.id);
      }
    });
  }
}

ObjectSet Journal::with_all_they_use(ObjectSet objects) const {
  for (const WaitingSubmit& submit : waiting_) objects.insert(submit.call->inputs.begin(), submit.call->inputs.end());
  follow(objects, true);
  return objects;
}

ObjectSet Journal::all_alive() const {
  ObjectSet alive;
  for (const auto& [id, life] : lives_) {
    if (life.end == 0) alive.insert(id);
  }
  return alive;
}

// It takes time in proportion to what is kept, so it waits until the garbage is as large.
void Journal::sweep() {
  ObjectSet needed = with_all_they_use(all_alive());
  follow(needed, false);
  std::erase_if(lives_, [&](const auto& entry) { return !needed.contains(entry.first); });

  garbage_ = 0;
  garbage_limit_ = kLeastGarbage + lives_.size() * kBytesOfLife;
  for (const auto& [id, recording] : recordings_) garbage_limit_ += recording.origins.size() * kBytesOfCommand;
}

bool Journal::outlasts_its_end(VkObjectType type) {
  return type == VK_OBJECT_TYPE_PIPELINE_LAYOUT || type == VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT ||
         type == VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE || type == VK_OBJECT_TYPE_RENDER_PASS;
}

}  // namespace reprise::snapshot
