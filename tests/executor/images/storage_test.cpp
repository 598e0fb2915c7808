// Storage images and texel buffers.
#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {
namespace {

TEST(StorageImages, OfEveryTypeAreAddressedThroughTheirViews) {
  Gpu gpu;
  const Pattern zero = [](int, int) { return kClear; };
  const Image line = gpu.image({.width = 4, .height = 1, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_1D_ARRAY});
  const Image volume = gpu.image({.width = 4, .height = 4, .depth = 6, .type = VK_IMAGE_VIEW_TYPE_3D});
  const Image cube = gpu.image({.width = 4, .height = 4, .layers = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE});
  const Image array =
      gpu.image({.width = 8, .height = 8, .layers = 8, .levels = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  gpu.paint(array, zero, {1});
  const Buffer texels = gpu.buffer(256 + 4 * 16);

  compute(gpu, {R"(
      layout(local_size_x = 4, local_size_y = 4, local_size_z = 6) in;
      layout(binding = 0, rgba32f) uniform image1DArray line;
      layout(binding = 1, rgba32f) uniform image3D volume;
      layout(binding = 2, rgba32f) uniform imageCube cube;
      layout(binding = 3, rgba32f) uniform image2DArray array;
      layout(binding = 4, rgba32f) uniform imageBuffer texels;
      void main() {
        ivec3 p = ivec3(gl_LocalInvocationID);
        if (p.y < 3 && p.z == 0) imageStore(line, p.xy, vec4(p.xy, imageSize(line)));
        if (p.y + p.z == 0) imageStore(texels, p.x, vec4(p.x, imageSize(texels), 0, 0));
        imageStore(volume, p, vec4(p, imageSize(volume).z));
        imageStore(cube, p, vec4(p, imageSize(cube).y));
        imageStore(array, p, imageLoad(array, p) + vec4(p, imageSize(array).x + imageSize(array).z));
      })",
                {storage(line.view), storage(volume.view), storage(cube.view),
                 storage(gpu.view(array, {.first_level = 1, .levels = 1, .first_layer = 2})),
                 storage(gpu.view(texels, line.format, 256))}});

  EXPECT_TRUE(shows(gpu.read(line), [](int x, int y) { return vec4(x, y, 4, 3); }));
  EXPECT_TRUE(shows(gpu.read(volume), [](int x, int y) { return vec4(x, y % 4, y >> 2, 6); }));
  EXPECT_TRUE(shows(gpu.read(cube), [](int x, int y) { return vec4(x, y % 4, y >> 2, 4); }));
  EXPECT_TRUE(
      shows(gpu.read(array, {1}), [](int x, int y) { return y < 8 ? kClear : vec4(x, y % 4, (y >> 2) - 2, 10); }));
  EXPECT_TRUE(shows({20, texels.vectors()}, [](int x, int) { return x < 16 ? kClear : vec4(x - 16, 4); }));
}

}  // namespace
}  // namespace reprise::executor_tests
