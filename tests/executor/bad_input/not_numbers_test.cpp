// Infinities and NaNs where coordinates should be.
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

TEST(BadInput, CoordinatesThatAreNotNumbersSampleInsideTheImage) {
  const double odd[] = {NAN, INFINITY, -INFINITY, 3e38, -3e38, 5e9, 0, 1e-44};
  std::vector<Vec4> inputs(256);
  Random random(22);
  for (Vec4& input : inputs) input = {random.pick(odd), random.pick(odd), random.pick(odd), random.pick(odd)};

  // Only the middle layers are black. A weight that is no number may give a NaN, but never the white of the others.
  Gpu gpu;
  const Image image = gpu.image({.format = VK_FORMAT_R8G8B8A8_UNORM,
                                 .width = 5,
                                 .height = 5,
                                 .layers = 18,
                                 .levels = 2,
                                 .type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY});
  for (const uint32_t level : {0, 1})
    gpu.paint(image, [&](int, int y) { return y / image.extent(level).height / 6 == 1 ? kClear : kWhite; }, {level});
  for (const auto mode : {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT,
                          VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE}) {
    VkSampler sampler = gpu.sampler({.magFilter = VK_FILTER_LINEAR,
                                     .minFilter = VK_FILTER_LINEAR,
                                     .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                     .addressModeU = mode,
                                     .addressModeV = mode,
                                     .anisotropyEnable = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT,
                                     .maxAnisotropy = 16,
                                     .maxLod = 9});
    const auto middle = [&](VkImageViewType type) {
      return sampled(gpu.view(image, {.type = type, .first_layer = 6, .layers = 6}), sampler);
    };
    EXPECT_TRUE(is_all(
        {256,
         evaluate(gpu,
                  "layout(binding = 0) uniform sampler2DArray array; layout(binding = 1) uniform samplerCube cube;",
                  "textureLod(array, p.xyz, p.w).x > 0, textureGrad(array, p.xyz, p.zw, p.wx).x > 0, textureLod(cube, "
                  "p.xyz, p.w).x > 0, 0",
                  inputs, {middle(VK_IMAGE_VIEW_TYPE_2D_ARRAY), middle(VK_IMAGE_VIEW_TYPE_CUBE)})},
        kClear))
        << mode;
  }
}

TEST(BadInput, PositionsThatAreNotNumbersDrawOnlyInsideTheScissor) {
  const double odd[] = {NAN, INFINITY, -INFINITY, 3e38, -3e38, 1e-44, 0, 0.5, -0.5, 1, 1, 1};
  std::vector<Vertex> vertices(600);
  Random random(23);
  for (Vertex& vertex : vertices)
    vertex.position = {random.pick(odd), random.pick(odd), random.pick(odd), random.pick(odd)};

  Gpu gpu;
  const Box box = {8, 8, 24, 24};
  for (const auto topology :
       {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP}) {
    EXPECT_TRUE(shows(render(gpu, {.vertices = vertices, .topology = topology, .scissor = box.rect()}),
                      [&](int x, int y) { return splat(box.contains(x, y) ? kAny : 0); }));
  }
}

}  // namespace
}  // namespace reprise::executor_tests
