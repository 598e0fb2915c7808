// The API as data. The generator fills these tables from vk.xml; the encoder, decoder and printer walk them.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "format/records.h"

namespace reprise::format {

struct Scope;
struct Struct;

struct EnumValue {
  int64_t value;
  const char* name;
  const char* providers;  // the versions and extensions that have it, separated by spaces; empty for Vulkan 1.0
};

// An enumeration, or the bits of a mask.
struct Enum {
  const char* name;
  uint32_t index;                     // below kEnumCount
  std::span<const EnumValue> values;  // sorted

  const EnumValue* find(int64_t value) const;
};

// What one element of a member is.
enum class Kind : uint8_t {
  kUnsigned,
  kSigned,
  kFloat,
  kBool,
  kEnum,
  kFlags,
  kHandle,
  kAnyHandle,  // an integer, whose object type is in a sibling
  kToken,      // an address in the recorded process: stored, and never followed
  kByte,
  kStruct,
};

// How a member holds its elements.
enum class Shape : uint8_t { kValue, kFixedArray, kPointer, kArray, kString, kFixedString, kStringArray, kChain };

// A member of a structure, or a parameter of a command.
struct Member {
  enum Role : uint8_t {
    kCount = 1,      // the length of an array is computed from it
    kDestroyed = 2,  // the call ends this handle's life
    kOutput = 4,
    kRequired = 8,   // an input that is never null, unless it is an array of no elements
    kFilledIn = 16,  // an array that is given to a driver as zeros when the capture lacks it
  };

  const char* name;
  Kind kind;
  Shape shape;
  uint8_t roles;
  uint16_t offset;          // in the C structure
  uint16_t wire_offset;     // in the FlatBuffers struct, or from the start of the table
  uint16_t size;            // of one element in C
  uint16_t count;           // of a fixed array
  uint16_t sibling_offset;  // of the member that holds the stride or the object type; 0 without one
  VkObjectType object_type;
  const Struct* structure;
  const Enum* enumeration;
  uint64_t (*length)(const void* owner);
  bool (*is_read)(const Scope& owner);  // null for a member that the specification never ignores

  bool has(Role role) const { return (roles & role) != 0; }
  // Whether the C structure holds the elements, and not a pointer to them.
  bool is_in_place() const {
    return shape == Shape::kValue || shape == Shape::kFixedArray || shape == Shape::kFixedString;
  }
  bool holds_tables() const;
  bool is_strided() const { return kind == Kind::kStruct && sibling_offset != 0; }
  size_t wire_alignment() const;
  // Of the handle that this member of `owner` holds.
  VkObjectType object_type_in(const void* owner) const;
};

// How a structure is stored.
enum class Form : uint8_t {
  kBytes,  // a FlatBuffers struct that is an exact copy of the C one
  kPlain,  // a FlatBuffers struct laid out as in C, with handles, named values or padding
  kTable,
};

// A structure, or all that one record holds.
struct Struct {
  const char* name;
  uint32_t index;  // below kStructCount
  Form form;
  uint16_t size;       // in C
  uint16_t wire_size;  // of a table: with its vtable, without what it points to
  uint8_t wire_alignment;
  uint16_t table_start;             // a table follows its own vtable, this many bytes in
  std::span<const Member> members;  // without sType; a member's position is its field id
  const char* providers;
  VkStructureType structure_type = VK_STRUCTURE_TYPE_MAX_ENUM;
  uint8_t link_union;   // for a structure that may be chained: which union of the table Link holds it,
  uint8_t link_tag;     // and under which tag
  bool describes_work;  // a recorded command, a submit, a render pass or a descriptor update can take it

  bool has_structure_type() const { return structure_type != VK_STRUCTURE_TYPE_MAX_ENUM; }
  const Member* find(std::string_view member) const;
};

inline bool Member::holds_tables() const {
  return structure && structure->form == Form::kTable;
}
inline size_t Member::wire_alignment() const {
  return structure ? structure->wire_alignment : size;
}

struct CommandName {
  const char* name;
  const char* provider;
};

// What a command is dispatched on. An event is a record that is not a call.
enum class Level : uint8_t { kEvent, kInstance, kDevice, kGlobal };

// The members `startTime` and `duration` of a call that has them.
struct [[gnu::may_alias, gnu::packed]] Times {
  uint64_t start;
  uint32_t duration;
};

// What a command does. format/generator/commands.py says which commands are of each kind.
enum class CommandKind : uint8_t {
  kNone,  // a record that is not a call

  kCreate,
  kDestroy,
  kPoll,  // a query that tells how far work has come
  kQuery,
  kSubmit,
  kPresent,
  kAcquire,
  kWait,
  kSignal,
  kBindMemory,
  kAnnotate,
  kUpdate,  // any other change that the host makes to an object

  // The rest are recorded in command buffers.
  kBindPipeline,
  kBindDescriptors,
  kBindVertices,
  kBindFeedback,
  kBindImage,
  kSetState,
  kBeginLabel,
  kEndLabel,
  kInsertLabel,
  kExecute,

  kDraw,
  kDispatch,
  kCopy,
  kBlit,
  kResolve,
  kClear,
  kWriteMarker,

  kBeginPass,
  kNextSubpass,
  kEndPass,
  kClearAttachments,
  kBeginFeedback,
  kEndFeedback,
  kBeginCondition,
  kEndCondition,

  kBarrier,
  kWaitEvents,
  kChangeEvent,

  kResetQueries,
  kBeginQuery,
  kEndQuery,
  kWriteTimestamp,
  kCopyQueries,
};

struct RecordType {
  enum Trait : uint8_t {
    kRecording = 1,  // vkCmd*
    kRunsShaders = 2,
    kQuery = 4,  // vkGet*, vkEnumerate*: it creates nothing, and may return one handle many times
    kDestroys = 8,
    kOutputsSurviveErrors = 16,
    kHasFootprint = 32,   // only running it tells what it touches
    kTouchesMemory = 64,  // as it executes
  };

  RecordId id;
  Level level;
  CommandKind kind;
  uint8_t traits;
  VkPipelineBindPoint bind_point;  // whose shaders it runs, with kRunsShaders
  uint16_t result_offset;          // 0 unless it returns a VkResult
  uint16_t times_offset;           // 0 for a call without Times
  const Struct* structure;
  std::span<const CommandName> names;  // core first
  void (*invoke)(PFN_vkVoidFunction function, void* args);

  constexpr bool has(Trait trait) const { return (traits & trait) != 0; }
  template <class... Kinds>
  constexpr bool is(Kinds... kinds) const {
    return ((kind == kinds) || ...);
  }
  bool is_call() const { return level != Level::kEvent; }
  const char* name() const { return structure->name; }
  // VK_SUCCESS for a record that has no result.
  VkResult result(const void* args) const;
  Times& times(void* args) const { return *reinterpret_cast<Times*>(static_cast<std::byte*>(args) + times_offset); }
  // Whether the call failed so that its outputs are undefined.
  bool lacks_outputs(const void* args) const { return result(args) < 0 && !has(kOutputsSurviveErrors); }
};

inline VkResult RecordType::result(const void* args) const {
  if (result_offset == 0) return VK_SUCCESS;
  return *reinterpret_cast<const VkResult*>(static_cast<const std::byte*>(args) + result_offset);
}

// By wire id. An id that this build's vk.xml lacks has no `structure`.
extern const std::span<const RecordType> kRecordTypes;
extern const std::span<const Struct* const> kChainedStructs;  // sorted by sType
extern const size_t kStructCount;
extern const size_t kEnumCount;
extern const Struct& kSequenceStruct;
extern const Struct& kIndexStruct;
extern const Enum& kFormatEnum;
extern const Enum& kResultEnum;
extern const Enum& kObjectTypeEnum;
extern const Enum& kStructureTypeEnum;

inline const RecordType& record_type(RecordId id) {
  return kRecordTypes[static_cast<size_t>(id)];
}

// Null for what this build does not know.
const RecordType* find_record_type(uint64_t wire_id);
const Struct* find_chained(VkStructureType type);

// The name of a value, or its number.
std::string name_of(const Enum& enumeration, int64_t value);
inline std::string name_of(VkResult result) {
  return name_of(kResultEnum, result);
}
inline std::string name_of(VkFormat format) {
  return name_of(kFormatEnum, format);
}

}  // namespace reprise::format
