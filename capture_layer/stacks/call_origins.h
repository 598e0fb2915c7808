#pragma once

#include <atomic>
#include <bitset>
#include <mutex>
#include <set>

#include "capture_layer/stacks/other_layers.h"
#include "format/records.h"
#include "state/command_buffer.h"

namespace reprise::layer {

// Tells the calls that a layer above makes for itself from those that it passes on for the program, for one device. A
// call is the layer's if it is on a command buffer that the layer allocated, or if it comes from the layer's code and
// no layer above intercepts that command. Any other call counts as the program's.
class CallOrigins {
 public:
  void start(VkDevice device, std::span<const OtherLayer> layers);
  bool has_layers_above() const { return !above_.empty(); }

  // Null for the program.
  const OtherLayer* of_call(format::RecordId command, const void* return_address) const;
  static const OtherLayer* of_buffer(const state::CommandBuffer* buffer);

  // Inside vkAllocateCommandBuffers, and not under the recorder's lock. Returns what each buffer is to keep as its
  // private data, or nothing for the program's.
  std::vector<const void*> note_allocation();
  static void mark(state::CommandBuffer& buffer, std::vector<const void*> layer_frames);
  // Inside vkBeginCommandBuffer.
  void settle_owner(const state::CommandBuffer* buffer);

 private:
  const OtherLayer* layer_at(const void* address) const;
  void find_intercepted_commands();

  VkDevice device_ = VK_NULL_HANDLE;
  std::vector<OtherLayer> above_;

  std::atomic<bool> knows_commands_ = false;
  std::bitset<format::kRecordIdCount> reaches_us_directly_;

  std::mutex mutex_;
  std::set<const void*> passing_frames_;  // where layers pass the program's allocations on
};

}  // namespace reprise::layer
