#pragma once

#include <set>

#include "state/image_reader.h"
#include "state/queues.h"

namespace reprise::state {

struct Swapchain : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_SWAPCHAIN_KHR;

  // How to read one of its images when it is presented.
  ImageReader::Source source(VkImage image) const;

  VkSwapchainCreateInfoKHR info{};  // without its pointers
  std::vector<ObjectId> images;
  std::set<uint32_t> acquired;
  // By image index: what its last present waited for, and so what has happened when it is acquired again.
  std::unordered_map<uint32_t, std::vector<Milestone>> presented_after;
};

// Whether an acquire with this result gave the program an image.
inline bool is_acquired(VkResult result) {
  return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR;
}

}  // namespace reprise::state
