#pragma once

#include <set>
#include <unordered_set>

#include "format/codec/sink.h"
#include "state/command_buffer.h"
#include "state/model.h"
#include "state/resources.h"

namespace reprise::snapshot {

using ObjectSet = std::unordered_set<ObjectId>;

// The part of a snapshot that needs no device. It is given every record, and keeps those that the present state rests
// on, so its memory follows what is alive. A call is kept for the handles that it returns and needs those that it
// takes, so no type of object has code of its own here.
class Journal {
 public:
  // What a snapshot is to have. The default is everything.
  struct Choice {
    const ObjectSet* used = nullptr;   // with their descriptors and commands; from `with_all_they_use`
    const ObjectSet* named = nullptr;  // these only have to exist
    bool has_numbers = false;          // a FormerCall comes before each call
  };

  Journal();

  // It needs no MemoryWrite.
  void add(const format::RecordType& type, format::Bytes encoded, uint32_t thread, CallIndex call);

  const state::Model& model() const { return model_; }

  // Adds all that the objects lead to, and all that work which is still waiting does.
  ObjectSet with_all_they_use(ObjectSet objects) const;

  // The calls that make the objects, fill the descriptor sets and record the command buffers, and the state of fences
  // and semaphores. Contents go between these two.
  void write_objects(format::Sink& sink, const Choice& choice) const;
  // Submits the batches that cannot run yet.
  void write_waiting_work(format::Sink& sink, const Choice& choice) const;

 private:
  class Writing;

  struct Origin {
    CallIndex call;
    uint32_t thread;
    uint32_t stack;
  };

  struct Kept {
    uint64_t order;
    const format::RecordType* type;
    Origin origin;
    std::vector<std::byte> bytes;
    std::vector<ObjectId> inputs;
    std::vector<ObjectId> outputs;
  };
  using KeptRef = std::shared_ptr<const Kept>;

  // An object, alive or still needed.
  struct Life {
    VkObjectType type;
    ObjectId parent;
    bool is_retrieved;
    KeptRef birth;
    std::vector<KeptRef> facts;  // its binding, name, mapping and the like: the last of each kind
    uint64_t end = 0;            // in the same count as Kept::order; 0 while it lives
  };

  // From vkBeginCommandBuffer on.
  struct Recording {
    state::EncodedCommands commands;
    std::vector<Origin> origins;
    bool is_for_one_submit = false;
    uint64_t ended = 0;
  };

  struct WaitingSubmit {
    KeptRef call;
    ObjectId queue;
    uint64_t last_batch;
  };

  // Whether sets and recordings that were made with such an object are still good once it is destroyed.
  static bool outlasts_its_end(VkObjectType type);

  Origin origin_of(uint32_t thread, CallIndex call);
  KeptRef keep(const format::Record& record, format::Bytes encoded, const Origin& origin);
  void add_command(ObjectId buffer, const format::RecordType& type, format::Bytes encoded, const Origin& origin);
  void note_births(const format::Record& record, format::Bytes encoded, const Origin& origin);
  void note_facts(const format::Record& record, format::Bytes encoded, const Origin& origin);
  void note_recording(const format::Record& record, format::Bytes encoded, const Origin& origin);
  void note_queue_call(const format::Record& record, format::Bytes encoded, const Origin& origin);
  void note_end(const state::Object& object);

  // Null for any other object, and for one that has gone.
  const state::Resource* sparse_resource(ObjectId id) const;
  // With `has_contents`, it goes through descriptors and commands. Otherwise it adds what is made by the same calls.
  void follow(ObjectSet& objects, bool has_contents) const;
  ObjectSet all_alive() const;
  void sweep();

  std::unordered_map<ObjectId, Life> lives_;
  std::unordered_map<ObjectId, Recording> recordings_;
  std::vector<KeptRef> preamble_;  // requirements, losses, modules and stacks
  std::set<std::string> preamble_keys_;
  std::vector<WaitingSubmit> waiting_;
  std::map<ObjectId, std::vector<KeptRef>> labels_;     // open ones, by queue
  std::unordered_map<uint32_t, uint32_t> next_stacks_;  // by thread
  std::map<ObjectId, ObjectId> sparse_queues_;          // by device: one that has bound memory
  bool has_bound_tiles_ = false;
  uint64_t order_ = 0;
  size_t garbage_ = 0;  // the bytes of the calls of objects that have died since the last sweep
  size_t garbage_limit_ = 0;
  state::ScratchDecoder decoder_;
  state::Model model_;
};

}  // namespace reprise::snapshot
