#pragma once

#include <functional>
#include <unordered_map>

#include "format/codec/record.h"
#include "format/codec/wire_view.h"
#include "state/object.h"

namespace reprise::state {

// What the calls so far have made. It is fed decoded records, so the layer and the replayer see the same objects.
// Calls that name a dead object change nothing. Recorded commands go to their CommandBuffer, not here.
class Model {
 public:
  // Called for each object that is about to go, children first.
  explicit Model(std::function<void(Object&)> before_destroy = {}) : before_destroy_(std::move(before_destroy)) {}
  Model(const Model&) = delete;
  ~Model();

  // Makes the objects that a record returns, and applies what it does to others. Throws Malformed for one that no
  // program could have caused.
  void apply(const format::Record& record);

  // Removes what a record destroys, frees or resets. It is separate so that a replay can still make the call.
  void end_lives(const format::Record& record);
  static bool ends_lives(const format::RecordType& type);

  void destroy(Object& object);

  Object* find(ObjectId id) const {
    const auto found = objects_.find(id);
    return found == objects_.end() ? nullptr : found->second.get();
  }

  // Null also for an object of another type.
  template <class T>
  T* find(ObjectId id) const {
    Object* object = find(id);
    return object ? object->as<T>() : nullptr;
  }

  template <class T, class Handle>
  T* find(Handle* decoded) const {
    return find<T>(id_of(decoded));
  }

  // The object that an output parameter of the record being applied stands for.
  template <class T, class Handle>
  T& created(Handle** output) const {
    T* object = output ? find<T>(*output) : nullptr;
    if (!object) throw format::Malformed("it succeeded and returned no object");
    return *object;
  }

  // The instances, newest first.
  Object* first_root() const { return root_.first_child; }

  // Of all instances.
  std::vector<Device*> devices() const;

  // Whether layouts, owners and events follow the work that runs, as a snapshot needs. See effects.h.
  bool follows_effects = false;
  // Whether command buffers that are begun from now on keep their commands. See device_uses.h.
  bool follows_uses = false;

  // The number of the call that is being applied, or none where calls have no numbers yet, as in the layer.
  CallIndex current_call() const { return current_call_; }

 private:
  void create_outputs(const format::Record& record);
  Object* parent_of_outputs(const format::Record& record);

  std::function<void(Object&)> before_destroy_;
  std::unordered_map<ObjectId, std::unique_ptr<Object>> objects_;
  Object root_;
  CallIndex current_call_{};
};

}  // namespace reprise::state
