// A library that calls Vulkan. Its builds differ only in the size of a frame, so that they load at the same addresses.
#include <vulkan/vulkan.h>

extern "C" [[gnu::visibility("default")]] void wait_in_plugin(VkQueue queue) {
  [[maybe_unused]] volatile char padding[PLUGIN_FRAME_SIZE];
  padding[0] = 0;
  vkQueueWaitIdle(queue);  // line: plugin
  padding[1] = 0;
}
