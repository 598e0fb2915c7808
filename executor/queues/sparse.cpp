// Sparse binding. A resource has an address space of its own, and a bind maps an allocation's pages into it. What is
// not bound is plain memory that nothing else can reach.

#include "executor/queues/sparse.h"

#include "executor/failure.h"
#include "executor/objects/buffer.h"
#include "executor/objects/image.h"

namespace reprise::executor {
namespace {

void add_binds(Recording& recording, const Ref<DeviceMemory>& space, bool is_sparse,
               std::span<const VkSparseMemoryBind> binds) {
  if (!is_sparse) throw invalid("memory is bound sparsely to a resource that is not sparse");

  const DeviceMemory* target = &recording.keep(space);
  for (const VkSparseMemoryBind& bind : binds) {
    const DeviceMemory* source = bind.memory ? &recording.keep(bind.memory) : nullptr;
    recording.add([=](Execution&) { target->alias(bind.resourceOffset, bind.size, source, bind.memoryOffset); });
  }
}

}  // namespace

Ref<const Recording> record_binds(const VkBindSparseInfo& info) {
  if (info.imageBindCount != 0) throw Error("partly resident images are not supported; use another driver");

  const auto recording = std::make_shared<Recording>();
  for (const VkSparseBufferMemoryBindInfo& binds : elements(info.pBufferBinds, info.bufferBindCount)) {
    const Buffer& buffer = get(binds.buffer);
    add_binds(*recording, buffer.memory, buffer.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
              elements(binds.pBinds, binds.bindCount));
  }
  for (const VkSparseImageOpaqueMemoryBindInfo& binds : elements(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
    const Image& image = get(binds.image);
    add_binds(*recording, image.memory(), image.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
              elements(binds.pBinds, binds.bindCount));
  }
  return recording;
}

}  // namespace reprise::executor
