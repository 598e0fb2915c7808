// A program whose device is lost, and which then tidies up.
#include "tests/programs/kit/commands.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

void fill_under_label(const Gpu& gpu, const Commands& commands, const Buffer& buffer, const char* name) {
  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name};
  REPRISE_FIND(gpu, vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
  vkCmdFillBuffer(commands, buffer, 0, 4, 7);
  REPRISE_FIND(gpu, vkCmdEndDebugUtilsLabelEXT)(commands);
}

REPRISE_SCENARIO(loses_its_device) {
  quirks::enable(quirks::kLosingWaits);
  const Gpu gpu({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  const Buffer buffer(gpu, Bytes(4, 0));

  const Commands finished(gpu);
  fill_under_label(gpu, finished, buffer, "Loading");
  finished.run();

  const Commands first(gpu);
  fill_under_label(gpu, first, buffer, "Shadows");
  first.submit();
  const Commands second(gpu);
  fill_under_label(gpu, second, buffer, "Lighting \x1b[2J");
  second.submit();

  VkFence fence = second.fence();
  require(vkWaitForFences(gpu, 1, &fence, VK_FALSE, UINT64_MAX) == VK_ERROR_DEVICE_LOST, "the device to be lost");
}

}  // namespace
}  // namespace reprise::scenarios
