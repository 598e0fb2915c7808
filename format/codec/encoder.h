#pragma once

#include "format/api/ignored_members.h"
#include "format/codec/record.h"
#include "format/codec/usage.h"
#include "format/codec/wire_buffer.h"

namespace reprise::format {

// What an encoder must ask about a running program.
class Program : public Facts {
 public:
  // `handle` is not null.
  [[gnu::always_inline]] ObjectId identify(VkObjectType type, uint64_t handle, HandleUse use) {
    if (use != HandleUse::kInput) return look_up(type, handle, use);

    Recent& recent = recent_[handle * 0x9E3779B97F4A7C15 >> 56];
    if (recent.handle != handle || recent.type != type || recent.era != era_) remember(recent, type, handle);
    return recent.id;
  }

 protected:
  ~Program() = default;

  virtual ObjectId look_up(VkObjectType type, uint64_t handle, HandleUse use) = 0;
  // Call it when an input handle may have come to mean another object.
  void forget_handles() { ++era_; }

 private:
  // Commands name the same few objects over and over.
  struct Recent {
    uint64_t handle;
    uint64_t era;
    ObjectId id;
    VkObjectType type;
  };

  [[gnu::noinline]] void remember(Recent& recent, VkObjectType type, uint64_t handle) {
    recent = {handle, era_, look_up(type, handle, HandleUse::kInput), type};
  }

  Recent recent_[256]{};
  uint64_t era_ = 1;
};

// Turns a record into FlatBuffers bytes that can be copied to any multiple of 8 in a chunk. A plain record is a struct.
// Any other starts with its vtable, has its table at `table_start`, and is followed by all that it points to.
class Encoder {
 public:
  // For records whose handles hold ids already, whose pointers are all valid, and whose strided arrays are packed.
  Encoder() = default;
  // For the calls of a running program.
  Encoder(Program& program, Usage& usage) : program_(&program), usage_(&usage) {}

  // The bytes last until the next use of this encoder. They are at the start of `room` if they fit with some to spare.
  Bytes encode(const RecordType& type, const void* args, std::span<std::byte> room = {});
  Bytes encode(const Struct& type, const void* object);

  template <class Args>
  Bytes encode(const Args& args) {
    return encode(record_type(Args::kId), &args);
  }

 private:
  enum class Chain { kOwn, kOwners };  // a chained structure's pNext is part of its owner's list

  // The templates are explained in unrolled.h.
  template <const Struct* kType>
  Bytes encode_as(const Struct& type, const void* object);
  template <const Struct* kType>
  size_t add_table(const Struct& type, const void* object, const Scope* parent, Chain chain = Chain::kOwn);
  template <class Traits>
  bool add_member(const Member& member, const Scope& owner, size_t field);
  template <class Traits>
  void add_array(const Member& member, const Scope& owner, const std::byte* first, uint64_t length, size_t field);
  template <const Struct* kType>
  void put_struct(const Struct& type, const void* object, const Scope* parent, size_t position);
  template <class Traits>
  void put_element(const Member& member, const Scope& owner, const std::byte* source, size_t position);

  void add_string(const char* text, size_t size, size_t field);
  void add_strings(const std::byte* first, uint64_t length, size_t field);
  bool add_chain(const void* chain, const Scope& owner, size_t field);
  bool is_read(const Member& member, const Scope& owner) const;

  Program* program_ = nullptr;
  Usage* usage_ = nullptr;
  WireBuffer out_;
  Scope::Call call_{};
  bool lacks_outputs_ = false;
  bool in_output_ = false;
};

// Changes the result and the duration of an encoded call, where it has them.
void set_outcome(const RecordType& type, std::span<std::byte> encoded, VkResult result, uint32_t duration);

}  // namespace reprise::format
