#pragma once

#include <variant>

#include "format/codec/record.h"
#include "format/codec/wire_buffer.h"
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

struct CommandBuffer : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_COMMAND_BUFFER;

  struct Pushed {
    uint32_t binding;
    uint32_t element;
    Descriptor descriptor;
  };

  // Whether `record` makes anything of this command.
  static bool notes(const format::RecordType& command);
  static bool binds_descriptors(const format::RecordType& command) {
    return command.id == format::RecordId::vkCmdBindDescriptorSets ||
           command.id == format::RecordId::vkCmdPushDescriptorSetKHR ||
           command.id == format::RecordId::vkCmdPushDescriptorSetWithTemplateKHR;
  }
  void record(const format::Record& command);
  // For a draw or a dispatch, whose parameters do not matter.
  void record_shaders(const format::RecordType& command);
  // Notes only what can keep a submission from running, which is all that a replay needs.
  void record_dependencies(const format::Record& command);
  void reset();

  uint32_t family() const { return static_cast<const CommandPool*>(parent)->family; }

  bool is_secondary = false;
  uint32_t thread = 0;  // the last to record in it
  std::vector<step::Step> steps;
  std::vector<uint32_t> dynamic_offsets;
  std::vector<Pushed> pushed;  // only those that a shader could write through
  std::vector<VkBufferImageCopy> regions;

  // Until a pipeline whose shaders write is bound, commands that bind descriptors may wait here, still encoded.
  struct Unread {
    const format::RecordType* type;
    size_t position;
    size_t size;
  };
  bool has_writing_shaders = false;
  std::vector<Unread> unread;
  format::WireBuffer unread_bytes;

  std::vector<ObjectId> host_events;  // waited for with the host in the first scope
  std::vector<ObjectId> secondaries;
};

}  // namespace reprise::state
