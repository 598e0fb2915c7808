#pragma once

#include "replayer/live.h"

namespace reprise::replayer::contents {

// One command buffer, and the objects that it needs. They are destroyed with this.
class Scratch {
 public:
  // Begins the command buffer, behind a barrier that orders it after all that was submitted to the queue.
  explicit Scratch(const state::Queue& queue);
  Scratch(const Scratch&) = delete;
  ~Scratch();

  const format::DispatchTable& table() const { return device_.table; }
  VkDevice device() const { return device_.device; }
  VkCommandBuffer commands() const { return commands_; }

  // The buffer that `run` returns the bytes of. Call it once.
  VkBuffer make_output(uint64_t size);
  // A 2D image for transfers, in the layout GENERAL.
  VkImage make_image(VkFormat format, VkExtent2D extent);

  // For an object that a vkCreate* function makes. `action` completes "cannot ...".
  template <class Handle, class Create, class Destroy, class Info>
  Handle make(const Info& info, const char* action) {
    Handle handle = VK_NULL_HANDLE;
    format::check(table().get<Create>()(device(), &info, nullptr, &handle), action);
    own<Destroy>(handle);
    return handle;
  }

  template <class Destroy, class Handle>
  void own(Handle handle) {
    destroyers_.emplace_back([this, handle] { table().get<Destroy>()(device(), handle, nullptr); });
  }

  // Each orders everything before it with everything after it.
  void barrier() const;
  void transition(VkImage image, const VkImageSubresourceRange& range, VkImageLayout from, VkImageLayout to) const;

  // Submits the commands, and blocks until the queue is idle.
  std::vector<std::byte> run();

 private:
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, std::initializer_list<VkMemoryPropertyFlags> choices);

  const state::Queue& queue_;
  const LiveDevice& device_;
  std::vector<std::function<void()>> destroyers_;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  format::Bytes output_;
};

}  // namespace reprise::replayer::contents
