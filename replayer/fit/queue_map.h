#pragma once

#include <map>
#include <optional>
#include <vector>

#include "format/codec/record.h"

namespace reprise::replayer {

// Which of the replay's queues stands for each recorded one. Indices stay as they are if they all can. Otherwise each
// family goes to the least capable one that can do its work, and queues are shared where there are too few.
class QueueMap {
 public:
  using Families = std::span<const VkQueueFamilyProperties>;

  QueueMap() = default;
  // Edits the decoded `info`, which then points into this object. Throws Error if no family can do some family's work.
  void fit(VkDeviceCreateInfo& info, Families recorded, Families offered);

  bool is_identity() const { return families_.empty(); }
  // Whether two recorded queues are one here. Work that waits on one of them would then hold up the other.
  bool shares_queues() const { return shares_queues_; }

  // The special indices, such as VK_QUEUE_FAMILY_IGNORED, stay.
  uint32_t family(uint32_t recorded) const;

  // The rest edit decoded calls.
  void translate(uint32_t& family_index, uint32_t& index) const;
  void translate(VkSharingMode& mode, uint32_t& count, const uint32_t* families) const;
  // Of a command in a buffer for `recorded_family`. Commands without barriers stay as they are.
  void translate_barriers(const format::Record& command, uint32_t recorded_family) const;

 private:
  std::map<uint32_t, uint32_t> families_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> indices_;  // by recorded family and index
  bool shares_queues_ = false;
  std::vector<VkDeviceQueueCreateInfo> create_infos_;
  std::vector<float> priorities_;
};

}  // namespace reprise::replayer
