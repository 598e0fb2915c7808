#include <imgui.h>

#include <thread>

#include "format/error.h"
#include "replayer/output/png.h"
#include "viewer/app.h"
#include "viewer/gpu/renderer.h"
#include "viewer/platform/platform.h"
#include "viewer/ui/drawn_text.h"
#include "viewer/ui/texture.h"

namespace reprise::viewer {
namespace {

Texture render(const Device& device, const ImDrawData& data, VkExtent2D extent) {
  Renderer renderer(device, DeviceImage::kFormat, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
  DeviceImage image(device, extent, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
  renderer.draw(data, renderer.make_framebuffer(image.view, extent, image.cleanup), extent);

  const HostBuffer pixels(device, VkDeviceSize{4} * extent.width * extent.height, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  device.run([&](VkCommandBuffer commands) {
    const VkBufferImageCopy copy{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {extent.width, extent.height, 1}};
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, pixels.handle, 1, &copy);
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0,
                         nullptr, 0, nullptr);
  });
  return {extent.width, extent.height, {pixels.data, pixels.data + pixels.size}};
}

}  // namespace

void write_screenshot(const Options& options) {
  std::optional<ExecutorChoice> executor(std::in_place);
  const Device device;
  executor.reset();

  Settings settings;
  const VkExtent2D extent =
      options.width != 0 ? VkExtent2D{options.width, options.height} : VkExtent2D{settings.width, settings.height};
  App app(options, settings);
  const Input input{.size = ImVec2(extent.width, extent.height)};
  for (int settled = 0; settled < App::kFramesToSettle;) {
    if (!app.is_ready()) continue;
    app.build_frame(input);
    settled = app.is_busy() ? 0 : settled + 1;
    if (app.is_busy()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }

  const Texture picture = render(device, *ImGui::GetDrawData(), extent);
  std::vector<uint8_t> rgb(picture.rgba.size() / 4 * 3);
  for (size_t i = 0; i < rgb.size() / 3; ++i) std::copy_n(&picture.rgba[4 * i], 3, &rgb[3 * i]);
  replayer::write_png(options.screenshot, extent, rgb, "name a file that you can write to");

  report_drawn_text(*ImGui::GetDrawData());
  if (!app.warning().empty()) fmt::print(stderr, "reprise: {}\n", app.warning());
  if (!app.problem().empty()) throw Error("{}", app.problem());
}

}  // namespace reprise::viewer
