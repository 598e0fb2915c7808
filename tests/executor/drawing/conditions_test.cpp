// VK_EXT_conditional_rendering.
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

// The commands, made to depend on a word of the buffer.
Commands conditional(const Gpu& gpu, const Buffer& words, uint32_t index, bool is_inverted, const Commands& inner) {
  const auto begin = gpu.function<PFN_vkCmdBeginConditionalRenderingEXT>("vkCmdBeginConditionalRenderingEXT");
  const auto end = gpu.function<PFN_vkCmdEndConditionalRenderingEXT>("vkCmdEndConditionalRenderingEXT");
  const VkConditionalRenderingBeginInfoEXT info = {
      VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr, words.handle, 4 * index,
      is_inverted ? VkFlags{VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT} : 0};

  return [=](VkCommandBuffer commands) {
    begin(commands, &info);
    inner(commands);
    end(commands);
  };
}

TEST(Conditions, DiscardDrawsAndClearsOfAttachments) {
  Gpu gpu;
  const Buffer words = gpu.buffer_of(Words{0, 0x01000000});
  const Target target = {{gpu.image({})}};
  gpu.run([&](VkCommandBuffer commands) {
    target.begin(commands);
    for (int n = 0; n < 4; ++n) {
      const VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {clear_value(kWhite, kBytes)}};
      const VkClearRect area = {column(n + 4).rect(), 0, 1};
      conditional(gpu, words, n % 2, n >= 2, [&](VkCommandBuffer inside) {
        prepare(gpu, target, {rectangle(column(n))})(inside);
        vkCmdClearAttachments(inside, 1, &clear, 1, &area);
      })(commands);
    }
    vkCmdEndRendering(commands);
  });

  const auto has_run = [](int n) { return (n % 2 == 1) != (n >= 2); };
  EXPECT_TRUE(shows(gpu.read(target.colors[0]), [&](int x, int) { return has_run(x / 4 % 4) ? kWhite : kClear; }));
}

TEST(Conditions, AreReadWhenTheyExecuteAndDiscardDispatchesButNotTransfers) {
  Gpu gpu;
  const Buffer word = gpu.buffer(4);
  const Buffer count = gpu.buffer(4);
  const Buffer written = gpu.buffer(8);
  const Commands add = prepare(gpu, Dispatch{kCount, {storage(count)}});
  gpu.run([&](VkCommandBuffer commands) {
    for (const uint32_t value : {1, 0}) {
      vkCmdFillBuffer(commands, word.handle, 0, 4, value);
      full_barrier(commands);
      conditional(gpu, word, 0, false, [&](VkCommandBuffer inside) {
        add(inside);
        vkCmdFillBuffer(inside, written.handle, 4 * value, 4, 7);
      })(commands);
      full_barrier(commands);
    }
    add(commands);
  });
  EXPECT_EQ(count.read(), Words{2});
  EXPECT_EQ(written.read(), (Words{7, 7}));
}

}  // namespace
}  // namespace reprise::executor_tests
