// What the scenes are written with. Nothing here has the usage TRANSFER_SRC unless a scene itself copies from it.
#pragma once

#include <deque>

#include "tests/programs/kit/graphics.h"

namespace reprise::scenes {

using namespace kit;

inline constexpr VkExtent2D kExtent{4, 2};
inline constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT_S8_UINT;

// The executor, with one queue of each family, and the owner of what a scene makes on it.
class Stage {
 public:
  Stage();

  VkQueue queue(uint32_t family) const;

  struct MappedBuffer {
    VkBuffer handle;
    uint32_t* words;
  };
  // It is zeroed, and all families share it.
  MappedBuffer buffer(const char* name, VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                      VkDeviceSize size = 32);
  // What `info` leaves 0 is as for a plain image of kExtent and kColorFormat.
  VkImage image(const char* name, VkImageCreateInfo info);
  // It is transient, unless the caller takes the image to clear it.
  VkImageView attachment(const char* name, VkFormat format, VkSampleCountFlagBits samples, VkImageLayout layout,
                         VkImage* image = nullptr);

  // It may be pending many times at once.
  VkCommandBuffer begin(uint32_t family = 0, const VkCommandBufferInheritanceInfo* secondary = nullptr);
  // Ends them, submits them as one batch, and waits.
  void run(const std::vector<VkCommandBuffer>& buffers, uint32_t family = 0) const;

  // Paints one column of the target: column 0 has a blue of 10, column 1 of 20, and so on.
  void draw_column(VkCommandBuffer commands, VkPipeline pipeline, uint32_t column);

  const Gpu gpu;

 private:
  const Memory& allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags wanted);
  void name(VkObjectType type, const void* handle, const char* name) const;

  std::deque<Memory> memory_;
  std::deque<Owned<VkBuffer>> buffers_;
  std::deque<Owned<VkImage>> images_;
  std::deque<Owned<VkImageView>> views_;
  std::deque<Owned<VkCommandPool>> pools_;
};

void barrier(VkCommandBuffer commands);
void transition(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                VkImageLayout to);

struct Batch {
  std::vector<VkCommandBuffer> buffers;
  SemaphorePoint wait;
  SemaphorePoint signal;
};
void submit(VkQueue queue, const std::vector<Batch>& batches);

void subpasses();
void multisampled();
void suspended();
void textures();
void repeats();
void queues();
void host_event();
void deadlock();
void beyond_the_executor();

}  // namespace reprise::scenes
