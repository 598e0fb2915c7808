#include "tests/executor/harness/transfers.h"

#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {

void copy(Gpu& gpu, const Image& from, const Image& to, const VkImageCopy& region) {
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdCopyImage(commands, from.handle, kGeneral, to.handle, kGeneral, 1, &region);
  });
}

void blit(Gpu& gpu, const Image& from, const Image& to, const VkImageBlit& region, VkFilter filter) {
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBlitImage(commands, from.handle, kGeneral, to.handle, kGeneral, 1, &region, filter);
  });
}

std::vector<Vec4> fetch_all(Gpu& gpu, const Image& image, const std::string& prefix) {
  return evaluate(gpu,
                  "layout(binding = 0) uniform " + prefix + "sampler2D image; int width = textureSize(image, 0).x;",
                  "texelFetch(image, ivec2(i % width, i / width), 0)", std::vector<Vec4>(image.width * image.height),
                  {sampled(image.view, gpu.sampler())}, prefix);
}

}  // namespace reprise::executor_tests
