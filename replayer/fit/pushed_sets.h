#pragma once

// Stands in for VK_KHR_push_descriptor on a device that lacks it: each push becomes a new set, which is then bound.

#include "replayer/live.h"
#include "state/descriptors.h"

namespace reprise::replayer {

// A copy of a layout for pushes, since sets are allocated with it after the program may have destroyed its own.
struct PushLayout {
  PushLayout(const LiveDevice& device, const VkDescriptorSetLayoutCreateInfo& info,
             std::shared_ptr<const state::SetLayout> layout);
  PushLayout(const PushLayout&) = delete;
  ~PushLayout();

  const LiveDevice& device;
  const std::shared_ptr<const state::SetLayout> layout;
  VkDescriptorSetLayout handle = VK_NULL_HANDLE;
};

// The private data of a set layout for pushes, and of a pipeline layout that has one.
struct PushLayoutHolder : state::PrivateData {
  explicit PushLayoutHolder(std::shared_ptr<const PushLayout> layout) : layout(std::move(layout)) {}

  std::shared_ptr<const PushLayout> layout;
};

// The private data of a command buffer that has pushed.
class PushedSets : public state::PrivateData {
 public:
  struct Push {
    VkCommandBuffer commands;
    VkPipelineBindPoint point;
    VkPipelineLayout pipeline_layout;
    uint32_t index;
    std::span<const VkWriteDescriptorSet> writes;  // with the replay's handles
  };

  explicit PushedSets(const LiveDevice& device) : device_(device) {}
  ~PushedSets() override;

  void push(const Push& push, const std::shared_ptr<const PushLayout>& layout);
  // The command buffer is being recorded anew.
  void reset();

 private:
  struct Pushed {
    std::shared_ptr<const PushLayout> layout;
    state::DescriptorArray descriptors;  // their ids are handles
  };

  VkDescriptorSet allocate(const PushLayout& layout);

  const LiveDevice& device_;
  std::vector<VkDescriptorPool> pools_;
  size_t pools_used_ = 0;
  uint64_t room_ = 0;  // in the last of those
  std::map<std::pair<VkPipelineBindPoint, uint32_t>, Pushed> pushed_;
  std::vector<std::shared_ptr<const PushLayout>> layouts_;  // of its sets
};

}  // namespace reprise::replayer
