#pragma once

#include <cassert>
#include <initializer_list>

#include "format/api/tables.h"

namespace reprise::format {

enum class HandleUse : uint8_t { kInput, kOutput, kDestroyed };

inline HandleUse handle_use(const Member& member, bool in_output) {
  if (in_output) return HandleUse::kOutput;
  return member.has(Member::kDestroyed) ? HandleUse::kDestroyed : HandleUse::kInput;
}

// One handle of a decoded call that is not null. `place` holds the id until a replay puts its own handle there.
struct HandleSlot {
  uint64_t* place;
  ObjectId id;
  VkObjectType type;
  HandleUse use;
};

// A decoded call or event. It points into the memory of whatever decoded it.
struct Record {
  const RecordType* type = nullptr;
  void* args = nullptr;
  std::span<const HandleSlot> handles;  // in the order of the parameters
  CallIndex call = CallIndex::kNone;    // of an event: the last call before it
  uint64_t frame = 0;
  uint32_t thread = 0;
  bool ends_frame = false;
  // A pointer that is null though the API never lets it be. Only what prints records may take such a one.
  const Member* lacking = nullptr;

  RecordId id() const { return type->id; }
  VkResult result() const { return type->result(args); }

  // Whether it is a call that found its device lost, or the late news that one did.
  bool reports_device_loss() const;

  // Null for a record of another kind.
  template <class Args>
  Args* get_if() const {
    return type->id == Args::kId ? static_cast<Args*>(args) : nullptr;
  }
};

// Picks a function by a record's kind. Each takes the argument structure of its kind, and `Extra`.
template <class Owner, class... Extra>
class Handlers {
 public:
  using Handler = void (*)(Owner&, void* args, Extra...);

  template <auto... kMethods>
  static constexpr Handlers of() {
    Handlers handlers;
    (handlers.template add<kMethods>(kMethods), ...);
    return handlers;
  }

  // One table for several, which must be constant-initialized and have no kind in common.
  static constexpr Handlers joining(std::initializer_list<const Handlers*> parts) noexcept {
    Handlers all;
    for (const Handlers* part : parts) {
      for (size_t id = 0; id < kRecordIdCount; ++id) {
        if (!part->handlers_[id]) continue;
        assert(!all.handlers_[id]);
        all.handlers_[id] = part->handlers_[id];
      }
    }
    return all;
  }

  bool has(RecordId id) const { return handlers_[static_cast<size_t>(id)] != nullptr; }

  // Returns whether there is a handler.
  bool operator()(Owner& owner, const Record& record, Extra... extra) const {
    const Handler handler = handlers_[static_cast<size_t>(record.id())];
    if (handler) handler(owner, record.args, extra...);
    return handler != nullptr;
  }

 private:
  template <auto kFunction, class Args>
  constexpr void add(void (*)(Owner&, Args&, Extra...)) {
    handlers_[static_cast<size_t>(Args::kId)] = [](Owner& owner, void* args, Extra... extra) {
      kFunction(owner, *static_cast<Args*>(args), extra...);
    };
  }

  Handler handlers_[kRecordIdCount]{};
};

}  // namespace reprise::format
