// Objects that are used after they are destroyed, destroyed or reused while in use, or never destroyed.
#pragma once

#include <deque>
#include <map>
#include <unordered_map>

#include "analysis/findings/finding.h"
#include "analysis/objects/tracked.h"

namespace reprise::analysis {

struct World;

constexpr VkDescriptorBindingFlags kChangeableInUse =
    VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT | VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT;

struct TrackedSet : Tracked {
  // An array that a shader indexes freely is walked once for as long as nothing could change the outcome.
  struct ArrayWalk {
    uint32_t binding;
    Use use;
    uint64_t revision;
  };

  std::vector<ArrayWalk> array_walks;
  // By binding and element, for bindings that may be updated while the set is in use.
  std::map<std::pair<uint32_t, uint32_t>, Ref<const Command>> descriptor_uses;
};

// The most recently destroyed objects, so that a finding can name them.
class Graveyard {
 public:
  struct Grave {
    Subject subject;
    Ref<const Command> destroyer;
  };

  void add(Grave grave);
  const Grave* find(ObjectId id) const;

 private:
  std::unordered_map<ObjectId, Grave> graves_;
  std::deque<ObjectId> order_;
};

// Gives each object that the record has made its Tracked.
void track_outputs(World& world);
// Just before the model removes it.
void check_destruction(World& world, const state::Object& object);
// Reports the handles of a host's call that name no object.
void check_handles(World& world);
void report_dead(World& world, ObjectId id, VkObjectType type, const Command& user,
                 Certainty certainty = Certainty::kCertain);

// Reports it if the host's call comes while the device may still use the object. `act` is such as "reset".
void check_reuse(World& world, const state::Object& object, const char* act);

}  // namespace reprise::analysis
