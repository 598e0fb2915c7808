#pragma once

#include <cstdint>

namespace reprise {

// Names one object for the whole of a capture. Ids count from 1 and are never reused.
enum class ObjectId : uint64_t {
  kNone = 0,
  kUnknown = ~uint64_t{0},  // the program passed a handle that no call had returned
};

// The number of a call, the same in every tool. Calls count from 1.
enum class CallIndex : uint64_t { kNone = 0 };

constexpr uint64_t number(ObjectId id) {
  return static_cast<uint64_t>(id);
}
constexpr uint64_t number(CallIndex call) {
  return static_cast<uint64_t>(call);
}

// Every Vulkan handle is a pointer on a 64-bit machine.
template <class Handle>
uint64_t bits_of(Handle* handle) {
  return reinterpret_cast<uint64_t>(handle);
}

// In a decoded call, each handle holds the id of its object.
template <class Handle>
ObjectId id_of(Handle* handle) {
  return static_cast<ObjectId>(bits_of(handle));
}

}  // namespace reprise
