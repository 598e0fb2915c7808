// Turns what a journal has kept into records.

#include <algorithm>

#include <variant>
#include "snapshot/journal.h"
#include "state/descriptors.h"
#include "state/queues.h"
#include "state/submit_info.h"

namespace reprise::snapshot {
namespace {

namespace args = format::args;
using format::HandleSlot;
using format::Member;
using format::RecordType;

const RecordType* destroyer_of(VkObjectType type) {
  const auto destroys = [&](const Member& member) {
    return member.has(Member::kDestroyed) && member.object_type == type;
  };
  const auto found = std::ranges::find_if(format::kRecordTypes, [&](const RecordType& each) {
    return each.structure && each.has(RecordType::kDestroys) && std::ranges::any_of(each.structure->members, destroys);
  });
  return found == format::kRecordTypes.end() ? nullptr : &*found;
}

// Calls `visit(call)` with the submit of any form that the record is, less the batches that can run already.
template <class Visit>
void with_waiting_batches(const format::Record& record, uint64_t waiting_count, Visit visit) {
  const auto shorten = [&](auto* call) {
    if (!call) return;
    const auto [infos, count] = state::batches_in(*call);
    const uint32_t skipped = count - std::min<uint64_t>(count, waiting_count);
    infos += skipped;
    count -= skipped;
    visit(*call);
  };
  shorten(record.get_if<args::vkQueueSubmit>());
  shorten(record.get_if<args::vkQueueSubmit2>());
  shorten(record.get_if<args::vkQueueBindSparse>());
}

}  // namespace

class Journal::Writing {
 public:
  Writing(const Journal& journal, format::Sink& sink, const Choice& choice)
      : journal_(journal), model_(journal.model_), sink_(sink), has_numbers_(choice.has_numbers) {}

  void write_objects(const Choice& choice);
  void write_waiting_work();

 private:
  void write(const RecordType& type, format::Bytes encoded, const Origin& origin = {});
  void write(const Kept& kept) { write(*kept.type, kept.bytes, kept.origin); }
  // Returns the ends that must wait for the recordings.
  std::vector<ObjectId> write_lives(const ObjectSet& objects);
  void write_end(ObjectId id);
  void write_bindings(const state::Resource& sparse);
  void write_descriptors(const state::DescriptorSet& set);
  bool is_valid(const Recording& recording, bool is_secondary);
  void write_recording(const Recording& recording);
  void write_signals(std::span<const ObjectId> objects);

  template <class Visit>
  void visit_waiting(const WaitingSubmit& submit, Visit visit) {
    with_waiting_batches(decoder_.decode(*submit.call->type, submit.call->bytes),
                         submit.last_batch - model_.find<state::Queue>(submit.queue)->runnable, visit);
  }

  const Journal& journal_;
  const state::Model& model_;
  format::Sink& sink_;
  const bool has_numbers_;
  format::Encoder encoder_;
  state::ScratchDecoder decoder_;
  std::set<ObjectId> recorded_;
};

void Journal::Writing::write(const RecordType& type, format::Bytes encoded, const Origin& origin) {
  if (has_numbers_ && type.is_call()) sink_.add_own(format::FormerCall{number(origin.call)});
  if (origin.stack != 0)
    sink_.add(format::record_type(format::Caller::kId), format::Encoder().encode(format::Caller{origin.stack}),
              origin.thread, false);
  sink_.add(type, encoded, origin.thread, false);
}

void Journal::Writing::write_objects(const Choice& choice) {
  const ObjectSet used = choice.used ? *choice.used : journal_.with_all_they_use(journal_.all_alive());
  ObjectSet existing = used;
  if (choice.named) existing.insert(choice.named->begin(), choice.named->end());
  // Contents may belong to any queue.
  for (const auto& [id, life] : journal_.lives_) {
    if (life.type == state::Queue::kType && life.end == 0) existing.insert(id);
  }
  journal_.follow(existing, false);

  for (const KeptRef& kept : journal_.preamble_) write(*kept);
  if (journal_.has_bound_tiles_)
    sink_.add_own(format::Loss{"the tiles of partly resident images that were bound before its first frame"});
  const std::vector<ObjectId> late_ends = write_lives(existing);

  std::vector<ObjectId> sorted(existing.begin(), existing.end());
  std::ranges::sort(sorted);
  for (const ObjectId id : sorted) {
    if (const state::Resource* sparse = journal_.sparse_resource(id); sparse && !sparse->bindings.empty())
      write_bindings(*sparse);
    if (const auto* set = model_.find<state::DescriptorSet>(id); set && used.contains(id)) write_descriptors(*set);
  }

  for (const bool is_secondary : {true, false}) {
    for (const ObjectId id : sorted) {
      const auto recording = journal_.recordings_.find(id);
      if (recording == journal_.recordings_.end() || !used.contains(id)) continue;
      if (model_.find<state::CommandBuffer>(id)->is_secondary != is_secondary ||
          !is_valid(recording->second, is_secondary))
        continue;
      write_recording(recording->second);
      recorded_.insert(id);
    }
  }

  for (const ObjectId id : late_ends) write_end(id);
  write_signals(sorted);
}

// In their first order, ends included, so that no pool or heap has to hold more than it once did.
std::vector<ObjectId> Journal::Writing::write_lives(const ObjectSet& objects) {
  std::map<uint64_t, std::variant<const Kept*, ObjectId>> events;
  for (const ObjectId id : objects) {
    const auto life = journal_.lives_.find(id);
    if (life == journal_.lives_.end()) continue;

    events[life->second.birth->order] = life->second.birth.get();
    for (const KeptRef& fact : life->second.facts) events[fact->order] = fact.get();
    if (life->second.end != 0 && !life->second.is_retrieved) events[life->second.end] = id;
  }

  std::vector<ObjectId> late_ends;
  for (const auto& [order, event] : events) {
    if (const auto* kept = std::get_if<const Kept*>(&event)) {
      write(**kept);
      continue;
    }

    const ObjectId id = std::get<ObjectId>(event);
    const Life& life = journal_.lives_.at(id);
    outlasts_its_end(life.type) && model_.find(life.parent) ? late_ends.push_back(id) : write_end(id);
  }
  return late_ends;
}

// Whatever call ended it may have ended others too, so this makes one for it alone.
void Journal::Writing::write_end(ObjectId id) {
  const RecordType* type = destroyer_of(journal_.lives_.at(id).type);
  if (!type) return;

  format::Arena arena;
  std::byte* call = arena.allocate(type->structure->size);
  for (const Member& member : type->structure->members) {
    if (member.has(Member::kCount)) format::store<uint32_t>(call + member.offset, 1);
    if (member.kind != format::Kind::kHandle) continue;

    ObjectId& named = arena.make<ObjectId>(1).front() = id;
    while (named != ObjectId::kNone && journal_.lives_.at(named).type != member.object_type)
      named = journal_.lives_.at(named).parent;
    member.is_in_place() ? format::store(call + member.offset, named) : format::store(call + member.offset, &named);
  }
  write(*type, encoder_.encode(*type, call));
}

void Journal::Writing::write_bindings(const state::Resource& sparse) {
  const auto found = journal_.sparse_queues_.find(sparse.device->id);
  if (found == journal_.sparse_queues_.end()) return;

  std::vector<VkSparseMemoryBind> binds;
  for (const auto& [memory, range, offset] : sparse.bindings)
    binds.push_back({offset, range.size(), state::as_handle<VkDeviceMemory>(memory->id), range.begin});
  const auto count = static_cast<uint32_t>(binds.size());
  const VkSparseBufferMemoryBindInfo buffer{state::as_handle<VkBuffer>(sparse.id), count, binds.data()};
  const VkSparseImageOpaqueMemoryBindInfo image{state::as_handle<VkImage>(sparse.id), count, binds.data()};
  const bool is_buffer = sparse.type == state::Buffer::kType;
  const VkBindSparseInfo info{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                              .bufferBindCount = is_buffer,
                              .pBufferBinds = is_buffer ? &buffer : nullptr,
                              .imageOpaqueBindCount = !is_buffer,
                              .pImageOpaqueBinds = is_buffer ? nullptr : &image};

  const args::vkQueueBindSparse bind{state::as_handle<VkQueue>(found->second), 1, &info};
  write(format::record_type(bind.kId), encoder_.encode(bind));
  const args::vkQueueWaitIdle wait{bind.queue};
  write(format::record_type(wait.kId), encoder_.encode(wait));
}

// One that names an object which has gone is left unwritten: no shader may use it.
void Journal::Writing::write_descriptors(const state::DescriptorSet& set) {
  const auto exists = [&](ObjectId id) { return id == ObjectId::kNone || model_.find(id); };
  format::Arena arena;
  const std::vector<VkWriteDescriptorSet> writes = set.descriptors.as_writes(
      state::as_handle<VkDescriptorSet>(set.id), arena,
      [&](const state::Descriptor& each) { return exists(each.object) && exists(each.sampler); });
  if (writes.empty()) return;

  const args::vkUpdateDescriptorSets call{state::as_handle<VkDevice>(set.device->id),
                                          static_cast<uint32_t>(writes.size()), writes.data()};
  write(format::record_type(call.kId), encoder_.encode(call));
}

// A command buffer that has become invalid can only be recorded anew.
bool Journal::Writing::is_valid(const Recording& recording, bool is_secondary) {
  const auto is_ready = [&](ObjectId secondary) {
    const uint64_t ended = recorded_.contains(secondary) ? journal_.recordings_.at(secondary).ended : 0;
    return !is_secondary && ended != 0 && (recording.ended == 0 || ended < recording.ended);
  };

  bool is_valid = true;
  recording.commands.for_each([&](const RecordType& type, format::Bytes encoded) {
    for (const HandleSlot& slot : decoder_.decode(type, encoded).handles.subspan(1)) {
      is_valid &= outlasts_its_end(slot.type) ? journal_.lives_.contains(slot.id) : model_.find(slot.id) != nullptr;
      is_valid &= slot.type != state::CommandBuffer::kType || is_ready(slot.id);
    }
  });
  return is_valid;
}

void Journal::Writing::write_recording(const Recording& recording) {
  auto origin = recording.origins.begin();
  recording.commands.for_each([&](const RecordType& type, format::Bytes encoded) { write(type, encoded, *origin++); });
}

// As they are once all has run that can. The model has applied the batches that cannot, so those are taken back.
void Journal::Writing::write_signals(std::span<const ObjectId> objects) {
  std::map<ObjectId, bool> before_waiting;
  for (const WaitingSubmit& submit : journal_.waiting_) {
    visit_waiting(submit, [&](const auto& call) {
      const auto [infos, count] = state::batches_in(call);
      for (const auto& info : elements(infos, count)) {
        state::for_each_semaphore(info, [&](VkSemaphore semaphore, uint64_t, state::SemaphoreUse use) {
          before_waiting.emplace(id_of(semaphore), use == state::SemaphoreUse::kWait);
        });
      }
      before_waiting.emplace(id_of(call.fence), false);
    });
  }

  for (const ObjectId id : objects) {
    const auto* fence = model_.find<state::Fence>(id);
    const auto* semaphore = model_.find<state::Semaphore>(id);
    if (semaphore && semaphore->is_timeline) {
      sink_.add_own(format::SignalState{id, semaphore->reachable});
    } else if (fence || semaphore) {
      const auto earlier = before_waiting.find(id);
      const bool is_submitted = fence ? fence->is_submitted : semaphore->is_submitted;
      const bool is_signaled = earlier == before_waiting.end() ? is_submitted : earlier->second;
      sink_.add_own(format::SignalState{id, is_signaled ? state::kSignaled : state::kUnsignaled});
    }
  }
}

void Journal::Writing::write_waiting_work() {
  for (const auto& [queue, labels] : journal_.labels_) {
    for (const KeptRef& label : labels) write(*label);
  }

  for (const WaitingSubmit& submit : journal_.waiting_)
    visit_waiting(submit,
                  [&](const auto& call) { write(*submit.call->type, encoder_.encode(call), submit.call->origin); });
}

void Journal::write_objects(format::Sink& sink, const Choice& choice) const {
  Writing(*this, sink, choice).write_objects(choice);
}

void Journal::write_waiting_work(format::Sink& sink, const Choice& choice) const {
  Writing(*this, sink, choice).write_waiting_work();
}

}  // namespace reprise::snapshot
