// Commands that reach past their resources, or that lack one, write nothing outside them.
#include <algorithm>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

// A buffer and an image in the midst of memory that nothing may touch.
class BadInputInCommands : public testing::Test {
 protected:
  static constexpr VkDeviceSize kStretch = 1 << 16;
  static constexpr VkDeviceSize kBufferSize = 256;
  static constexpr std::byte kUntouched = std::byte{0xa5};

  void SetUp() override {
    buffer.handle = new_buffer(kBufferSize);
    image.format = VK_FORMAT_R32_UINT;
    image.handle = gpu.create(vkCreateImage, vkDestroyImage,
                              {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = image.format,
                               .extent = image.extent(),
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = image.samples,
                               .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    vkGetImageMemoryRequirements(gpu.device, image.handle, &image_needs_);
    ASSERT_LT(image_needs_.size, kStretch);

    memory =
        gpu.allocate(4 * kStretch, gpu.memory_type(image_needs_.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT));
    check(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&bytes_)));
    std::fill_n(bytes_, 4 * kStretch, kUntouched);
    std::fill_n(bytes_ + kStretch, kBufferSize, std::byte{0});

    check(vkBindBufferMemory(gpu.device, buffer.handle, memory, kStretch));
    check(vkBindImageMemory(gpu.device, image.handle, memory, 2 * kStretch));
    image.view = gpu.view(image, {});
    gpu.run([&](VkCommandBuffer commands) {
      change_layout(commands, image.handle, image.aspects(), VK_IMAGE_LAYOUT_UNDEFINED, kGeneral);
    });
  }

  VkBuffer new_buffer(VkDeviceSize size) {
    constexpr VkBufferUsageFlags kUsage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                          VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    return gpu.create(vkCreateBuffer, vkDestroyBuffer,
                      {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size, kUsage});
  }

  // The driver may do the part that fits, do nothing, return an error from any call, or lose the device.
  testing::AssertionResult stays_inside(const Commands& commands) {
    try {
      gpu.run(commands);
    } catch (const FailedCall& failure) {
      if (failure.result > 0) return testing::AssertionFailure() << failure.what();
    }

    for (size_t i = 0; i < 4 * kStretch; ++i) {
      if (bytes_[i] == kUntouched || i - kStretch < kBufferSize || i - 2 * kStretch < image_needs_.size) continue;
      return testing::AssertionFailure() << "byte " << i << " was written";
    }
    return testing::AssertionSuccess();
  }

  // A draw that writes to every pixel of the target's area.
  Commands drawing(const Target& target, const Commands& instead = {}) {
    return [this, target, instead](VkCommandBuffer commands) {
      const Commands draw =
          prepare(gpu, target,
                  {.fragment_shader = "layout(location = 0) out uint result; void main() { result = 7; }",
                   .commands = instead});
      target.begin(commands);
      draw(commands);
      vkCmdEndRendering(commands);
    };
  }

  Gpu gpu = Gpu({.invalid_on_purpose = true});
  VkDeviceMemory memory = VK_NULL_HANDLE;
  Buffer buffer;
  Image image;

 private:
  VkMemoryRequirements image_needs_ = {};
  std::byte* bytes_ = nullptr;
};

constexpr const char* kWriteFar = R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Data { uint words[]; };
    void main() { words[gl_LocalInvocationIndex * 9] = 7; })";

// Proves the fixture itself.
TEST_F(BadInputInCommands, DrawValidly) {
  EXPECT_TRUE(stays_inside(drawing({{image}})));
  EXPECT_TRUE(is_all(gpu.read(image), only(7)));
}

TEST_F(BadInputInCommands, FillAndUpdatePastTheEnd) {
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, buffer.handle, 0, 1 << 30, 7);
    vkCmdFillBuffer(commands, buffer.handle, 512, VK_WHOLE_SIZE, 7);
    vkCmdUpdateBuffer(commands, buffer.handle, 252, 64, Words(16, 7).data());
  }));
}

TEST_F(BadInputInCommands, CopyToOffsetsThatArePastTheEndOrWrapRound) {
  const VkBufferCopy regions[] = {{0, ~VkDeviceSize{127}, 128}, {0, 256, 128}};
  EXPECT_TRUE(stays_inside(
      [&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, buffer.handle, buffer.handle, 2, regions); }));
}

TEST_F(BadInputInCommands, CopyAnImageToABufferThatIsTooSmall) {
  const VkBufferImageCopy region = {.imageSubresource = kFirstLayer, .imageExtent = image.extent()};
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    drawing({{image}})(commands);
    full_barrier(commands);
    vkCmdCopyImageToBuffer(commands, image.handle, kGeneral, buffer.handle, 1, &region);
  }));
}

TEST_F(BadInputInCommands, CopyToTexelsThatAnImageLacks) {
  const VkBufferImageCopy regions[] = {{0, 0, 0, kFirstLayer, {0, -3}, {4, 4, 1}},
                                       {0, 0, 0, kFirstLayer, {30, 200}, {4, 4, 1}},
                                       {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 9, 900, 1}, {}, {4, 4, 1}}};
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdCopyBufferToImage(commands, buffer.handle, image.handle, kGeneral, 3, regions);
  }));
}

TEST_F(BadInputInCommands, BlitPastTheEdges) {
  const Image from = gpu.image({image.format}, [](int, int) { return splat(7); });
  const VkImageBlit region = {kFirstLayer, {{-9, -9, 0}, {900, 900, 1}}, kFirstLayer, {{-9, -9, 0}, {200, 200, 1}}};
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdBlitImage(commands, from.handle, kGeneral, image.handle, kGeneral, 1, &region, VK_FILTER_NEAREST);
  }));
}

TEST_F(BadInputInCommands, ClearLevelsAndLayersThatAnImageLacks) {
  const VkClearColorValue color = {};
  const VkImageSubresourceRange range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 20, 0, 5};
  EXPECT_TRUE(stays_inside(
      [&](VkCommandBuffer commands) { vkCmdClearColorImage(commands, image.handle, kGeneral, &color, 1, &range); }));
}

TEST_F(BadInputInCommands, RenderToMoreThanAnAttachmentHas) {
  Image larger = image;
  larger.width = 150;
  larger.height = 150;
  larger.layers = 3;
  EXPECT_TRUE(stays_inside(drawing({{larger}})));
}

TEST_F(BadInputInCommands, ClearARectangleOutsideTheAttachment) {
  const VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT};
  const VkClearRect area = {Box{-5, -5, 200, 200}.rect(), 0, 3};
  EXPECT_TRUE(stays_inside(
      drawing({{image}}, [&](VkCommandBuffer commands) { vkCmdClearAttachments(commands, 1, &clear, 1, &area); })));
}

TEST_F(BadInputInCommands, DrawWithAPipelineForAWiderFormat) {
  const Commands draw = prepare(gpu, {{gpu.image({})}}, {});
  EXPECT_TRUE(stays_inside(drawing({{image}}, draw)));
}

TEST_F(BadInputInCommands, ReadIndirectArgumentsPastTheEnd) {
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    drawing({{image}},
            [&](VkCommandBuffer inside) { vkCmdDrawIndirect(inside, buffer.handle, 0, 1000, 1 << 24); })(commands);
    prepare(gpu, Dispatch{kCount, {storage(buffer)}})(commands);
    vkCmdDispatchIndirect(commands, buffer.handle, VkDeviceSize{1} << 40);
  }));
}

TEST_F(BadInputInCommands, DrawAndDispatchWithNothingBound) {
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdDraw(commands, 3, 1, 0, 0);
    Target{{image}}.begin(commands);
    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
    vkCmdEndRendering(commands);
  }));
}

TEST_F(BadInputInCommands, DispatchWithoutTheDescriptorSet) {
  VkPipeline pipeline =
      compute_pipeline(gpu, compile_glsl("comp", kWriteFar), descriptor_set(gpu, {storage(buffer)}).layout);
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
  }));
}

TEST_F(BadInputInCommands, UseADescriptorWhoseRangeIsLargerThanItsBuffer) {
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    prepare(gpu, Dispatch{kWriteFar, {storage(buffer, 0, 4096)}})(commands);
    prepare(gpu, Dispatch{kWriteFar, {storage(buffer, 512)}})(commands);
  }));
}

TEST_F(BadInputInCommands, UseADynamicOffsetPastTheEnd) {
  const DescriptorSet set = descriptor_set(gpu, {of_type(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, storage(buffer))});
  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", kWriteFar), set.layout);
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    for (const uint32_t offset : {256U, -256U}) {
      set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE, {offset});
      vkCmdDispatch(commands, 1, 1, 1);
    }
  }));
}

TEST_F(BadInputInCommands, UseQueriesThatAPoolLacksAndCopyThemPastTheEnd) {
  VkQueryPool pool = gpu.query_pool(VK_QUERY_TYPE_TIMESTAMP, 2);
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, buffer.handle, 0, 512, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 1 << 30);
    vkCmdResetQueryPool(commands, pool, 1, 1 << 30);
  }));
}

TEST_F(BadInputInCommands, FillABufferThatIsUnboundOrBoundPastItsMemory) {
  VkBuffer unbound = new_buffer(kBufferSize);
  VkBuffer misplaced = new_buffer(1 << 28);
  EXPECT_TRUE(stays_inside([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, unbound, 0, VK_WHOLE_SIZE, 7);
    check(vkBindBufferMemory(gpu.device, misplaced, memory, 4 * kStretch));
    vkCmdFillBuffer(commands, misplaced, 0, VK_WHOLE_SIZE, 7);
  }));
}

}  // namespace
}  // namespace reprise::executor_tests
