// When the host can first read what the device wrote, and which bytes that covers.
#include <cstdint>

#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/scenarios/scenario.h"
#include "texel_store.comp.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// The first submit is done while the second, which overwrites the same bytes, may or may not have run.
REPRISE_SCENARIO(later_work_overwrites_results) {
  const Gpu gpu;
  const Buffer result(gpu, kTrackedSize);

  for (uint32_t round = 1; round <= 30; ++round) {
    const Commands first(gpu);
    const Commands second(gpu);
    vkCmdFillBuffer(first, result, 0, VK_WHOLE_SIZE, round);
    vkCmdFillBuffer(second, result, 0, VK_WHOLE_SIZE, ~round);
    first.submit();
    second.submit();

    first.wait();
    second.wait();
    require_bytes(result.bytes.last(4), bytes_of(~round));
  }
}

// One command buffer is submitted four times with vkQueueSubmit2, and each end is learned of in a different way.
REPRISE_SCENARIO(resubmitted_command_buffer) {
  const Gpu gpu;
  const Buffer source(gpu, kPage);
  const Buffer result(gpu, kPage);
  const Timeline timeline(gpu);

  const Commands commands(gpu);
  commands.copy(source, result, {0, 0, kPage});
  commands.barrier();
  check(vkEndCommandBuffer(commands));

  const std::function<void()> ways_to_wait[] = {
      [&] { check(vkQueueWaitIdle(gpu.queue())); },
      [&] { check(vkDeviceWaitIdle(gpu)); },
      [&] { check(timeline.wait(3)); },
      // A fence covers the submits before its own.
      [&] { Commands(gpu).run(); },
  };

  uint32_t round = 0;
  for (const auto& wait : ways_to_wait) {
    write(source.bytes, 0, pattern(kPage, ++round));

    const VkCommandBufferSubmitInfo work{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
    const VkSemaphoreSubmitInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, timeline, round,
                                       VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSubmitInfo2 submit{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 0, nullptr, 1, &work, 1, &signal};
    check(vkQueueSubmit2(gpu.queue(), 1, &submit, VK_NULL_HANDLE));

    wait();
    require_bytes(result.bytes, pattern(kPage, round));
  }
}

// The shader writes a small part of what is bound. Nobody ever writes the rest, which holds the heap's old bytes.
REPRISE_SCENARIO(results_among_undefined_bytes) {
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());
  const Buffer source(gpu, pattern(kScaleGroupSize, 1));

  for (uint32_t round = 1; round <= 3; ++round) {
    // What the program frees here is what lavapipe allocates next.
    pattern(8 * kPage, round);
    const Memory memory(gpu, 4 * kPage);
    const Owned<VkBuffer> result = memory.place_buffer(0, 4 * kPage);

    const Commands commands(gpu);
    kernel.bind(commands, kernel.storage_set({source, result}), bytes_of(round));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.run();
    require_bytes(memory.map().first(kScaleGroupSize), scaled(source.bytes, round));
  }
}

// The copy leaves a gap after each row, and the host writes the gaps while it is in flight.
REPRISE_SCENARIO(image_rows_with_gaps) {
  constexpr size_t kRow = size_t{4} * Canvas::kExtent.width;
  const Gpu gpu;
  const Canvas canvas(gpu);
  canvas.render_triangle(PipelineRecipe(gpu).create());
  const Bytes pixels = read_back(gpu, canvas.image, Canvas::kExtent);

  Bytes expected(2 * pixels.size());
  const Buffer result(gpu, expected);
  const VkBufferImageCopy region{
      .bufferRowLength = 2 * Canvas::kExtent.width,
      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
      .imageExtent = {Canvas::kExtent.width, Canvas::kExtent.height, 1},
  };
  const Commands commands(gpu);
  vkCmdCopyImageToBuffer(commands, canvas.image, VK_IMAGE_LAYOUT_GENERAL, result, 1, &region);
  commands.submit();

  for (uint32_t y = 0; y < Canvas::kExtent.height; ++y) {
    write(result.bytes, (2 * y + 1) * kRow, pattern(kRow, y));
    write(expected, (2 * y + 1) * kRow, pattern(kRow, y));
    write(expected, 2 * y * kRow, ByteView(pixels).subspan(y * kRow, kRow));
  }
  commands.wait();
  require_device_sees(gpu, result, expected);
}

// The size of the dispatch comes from mapped memory too.
REPRISE_SCENARIO(indirect_store_to_texel_buffer) {
  constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
  const Gpu gpu;
  const Kernel kernel(gpu, {texel_store_comp, {compute_binding(0, kType)}});
  const Buffer groups(gpu, bytes_of(VkDispatchIndirectCommand{2, 1, 1}));
  Bytes expected(4 * kPage, 0x11);
  const Buffer result(gpu, expected);

  const Owned<VkBufferView> view = gpu.create(
      VkBufferViewCreateInfo{.buffer = result, .format = VK_FORMAT_R32_UINT, .offset = kPage, .range = kPage});
  VkDescriptorSet set = kernel.allocate_set();
  const VkWriteDescriptorSet update{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, kType, nullptr, nullptr, view.address()};
  vkUpdateDescriptorSets(gpu, 1, &update, 0, nullptr);

  const Commands commands(gpu);
  kernel.bind(commands, set);
  vkCmdDispatchIndirect(commands, groups, 0);
  commands.run();

  write(expected, kPage, Bytes(512, 0xd5));
  require_bytes(result.bytes, expected);
}

// A render pass is the writer. The host then restores the old texels, and the device reads those.
REPRISE_SCENARIO(render_to_mapped_linear_image) {
  const Gpu gpu;
  VkImageCreateInfo info = color_image_info(Canvas::kExtent);
  info.tiling = VK_IMAGE_TILING_LINEAR;
  const Memory memory(gpu, kTrackedSize, mappable_type(gpu, info));
  const Owned<VkImage> image = memory.place_image(0, info);
  const Owned<VkImageView> view = create_view(gpu, image);
  const std::span<uint8_t> bytes = memory.map();

  const Commands preparation(gpu);
  preparation.transition(image, VK_IMAGE_LAYOUT_UNDEFINED);
  preparation.run();
  write(bytes, 0, Bytes(kTrackedSize, 0x11));

  const Commands commands(gpu);
  begin_rendering(commands, cleared_attachment(view), Canvas::kExtent);
  vkCmdEndRendering(commands);
  commands.run();
  require(bytes[0] == kBackground.blue, "the image to be cleared");

  write(bytes, 0, Bytes(kTrackedSize, 0x11));
  require_bytes(read_back(gpu, image, Canvas::kExtent),
                Bytes(size_t{4} * Canvas::kExtent.width * Canvas::kExtent.height, 0x11));
}

// Memory that was written while unmapped is first read through a mapping of a part, after its buffer has gone.
REPRISE_SCENARIO(map_after_buffer_is_destroyed) {
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize);
  {
    const Owned<VkBuffer> buffer = memory.place_buffer(0, kTrackedSize);
    const Commands commands(gpu);
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 0xd5d5d5d5);
    commands.run();
  }

  const std::span<uint8_t> part = memory.map(kPage, kPage);
  require_bytes(part, Bytes(kPage, 0xd5));
  write(part, 0, Bytes(16, 0));

  Bytes expected(2 * kPage, 0xd5);
  write(expected, kPage, Bytes(16, 0));
  require_device_sees(gpu, memory.place_buffer(0, 2 * kPage), expected);
}

}  // namespace
}  // namespace reprise::scenarios
