#pragma once

#include <variant>

#include "format/codec/decoder.h"
#include "state/descriptors.h"

namespace reprise::state {

// How sure it is that submitted work writes a range.
enum class Certainty : uint8_t {
  kEveryByte,
  kSomeBytes,
  kUnrepeatable,  // some bytes, with values such as times that no replay will give again
};

// The recorded commands that bear on which memory gets written. They hold ids and are resolved at each submit, when the
// descriptors are final. That also lets a thread record without a look at the model.
namespace step {

enum class Point : uint8_t { kGraphics, kCompute };

struct BindPipeline {
  Point point;
  ObjectId pipeline;
};

// One set of a vkCmdBindDescriptorSets. The sets of a call share its dynamic offsets, in order.
struct BindSet {
  Point point;
  bool is_first;
  uint32_t index;
  uint32_t dynamic_offsets;  // where the call's start in CommandBuffer::dynamic_offsets
  ObjectId set;
};

struct PushDescriptor {
  Point point;
  uint32_t index;
  uint32_t pushed;  // in CommandBuffer::pushed
};

struct RunShaders {
  Point point;
};

struct WriteBuffer {
  Certainty certainty;
  ObjectId buffer;
  Range range;
};

// An image, an image view or a framebuffer.
struct WriteImages {
  ObjectId object;
};

struct CopyImageToBuffer {
  ObjectId image;
  ObjectId buffer;
  uint32_t region;  // in CommandBuffer::regions
};

struct Execute {
  ObjectId secondary;
};

using Step = std::variant<BindPipeline, BindSet, PushDescriptor, RunShaders, WriteBuffer, WriteImages,
                          CopyImageToBuffer, Execute>;

}  // namespace step

struct CommandPool : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_COMMAND_POOL;
  uint32_t family = 0;
};

// Decodes one record at a time. Each lasts until the next.
class ScratchDecoder {
 public:
  format::Record decode(const format::RecordType& type, format::Bytes encoded) {
    arena_.reset();
    return decoder_.decode(type, encoded);
  }

  format::Arena& arena() { return arena_; }

 private:
  format::Arena arena_;
  format::Decoder decoder_{arena_, format::Purpose::kInspect};
};

// Commands that are decoded only if they come to matter.
class EncodedCommands {
 public:
  void add(const format::RecordType& command, format::Bytes encoded) {
    entries_.push_back({command.id, static_cast<uint32_t>(encoded.size())});
    bytes_.append(encoded);
  }

  void clear() {
    entries_.clear();
    bytes_.clear();
  }

  // Calls `visit(const RecordType&, Bytes)`.
  template <class Visit>
  void for_each(Visit visit) const {
    format::Bytes rest = bytes_.bytes();
    for (const auto& [command, size] : entries_) {
      visit(format::record_type(command), rest.first(size));
      rest = rest.subspan(size);
    }
  }

 private:
  struct Entry {
    format::RecordId command;
    uint32_t size;
  };

  std::vector<Entry> entries_;
  format::WireBuffer bytes_;
};

struct CommandBuffer : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_COMMAND_BUFFER;

  struct Pushed {
    uint32_t binding;
    uint32_t element;
    Descriptor descriptor;
  };

  // A query that it ends, or an event that it sets: the host can poll that to learn how far the work has come.
  struct ProgressMark {
    ObjectId object;
    uint32_t index;
  };

  // Notes any command, and decodes only those that matter. Draws, dispatches and the binding of pipelines and
  // descriptors matter only once a shader may write, which in most buffers is never.
  void record(const format::RecordType& command, format::Bytes encoded, ScratchDecoder& decoder);
  // Comes before the `record` that binds a pipeline whose shaders write.
  void expect_writing_shaders(ScratchDecoder& decoder);
  // Notes only what can keep a submission from running, which is all that a replay needs.
  void record_dependencies(const format::Record& command);
  static bool has_dependencies(format::RecordId command);
  // Whether it belongs in `labels`.
  static bool begins_label(format::RecordId command);
  void reset();

  uint32_t family() const { return static_cast<const CommandPool*>(parent)->family; }

  bool is_secondary = false;
  uint32_t thread = 0;  // the last to record in it
  std::vector<step::Step> steps;
  std::vector<uint32_t> dynamic_offsets;
  std::vector<Pushed> pushed;  // only those that a shader could write through
  std::vector<VkBufferImageCopy> regions;

  std::vector<ObjectId> host_events;  // waited for with the host in the first scope
  std::vector<ObjectId> secondaries;
  std::vector<ProgressMark> progress_marks;
  EncodedCommands effects;  // see effects.h
  EncodedCommands labels;   // see device_loss.h

  bool keeps_commands = false;  // as the model's `follows_uses` was when it was begun
  EncodedCommands commands;     // see device_uses.h

 private:
  void record_shaders(const format::RecordType& command);

  bool has_writing_shaders_ = false;
  EncodedCommands unread_;  // those that bind descriptors, until a shader may write through them
};

}  // namespace reprise::state
