// Cube maps: the choice of a face, and filtering across faces.
#include <algorithm>

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/sampling.h"

namespace reprise::executor_tests {
namespace {

// "Cube Map Face Selection", turned round: the direction of (s, t) in [-1, 1] on a face.
Vec4 cube_direction(int face, double s, double t) {
  const Vec4 directions[] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}};
  return directions[face];
}

// Each texel holds the direction of its centre, and the number of its cube.
Image cubes_of_directions(Gpu& gpu, VkImageViewType type, uint32_t count) {
  return gpu.image({.format = kHalves, .width = 4, .height = 4, .layers = 6 * count, .type = type}, [](int x, int y) {
    const int cube = y / 24;
    return cube_direction(y / 4 % 6, (x - 1.5) / 2, (y % 4 - 1.5) / 2) + vec4(0, 0, 0, cube);
  });
}

TEST(Cubes, SelectTheFaceByTheLargestCoordinateAndTheCubeByTheLayer) {
  std::vector<Vec4> inputs(120);
  Random random(15);
  for (int i = 0; i < 120; ++i) {
    inputs[i] =
        cube_direction(i % 6, random.between(-0.75, 0.75), random.between(-0.75, 0.75)) + vec4(0, 0, 0, i % 5 - 1);
  }

  Gpu gpu;
  require(gpu.features.imageCubeArray, "imageCubeArray");
  const Binding cubes =
      sampled(cubes_of_directions(gpu, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, 3).view, gpu.sampler(filtering(kLinear)));
  EXPECT_TRUE(samples_as(
      gpu, "samplerCubeArray", cubes, "textureLod(image, vec4(p.xyz * (i + 1), p.w), 0) + textureSize(image, 0).z",
      inputs,
      [](const Vec4& p) {
        return Vec4{p.x, p.y, p.z, std::clamp(p.w, 0.0, 2.0)} + splat(3);
      },
      0.01));
}

TEST(Cubes, FilterAcrossEdgesAndCorners) {
  std::vector<Vec4> edges;
  std::vector<Vec4> corners;
  for (int face = 0; face < 6; ++face) {
    for (const double side : {-0.9375, 0.9375}) {
      for (const double along : {-0.6, 0.3})
        edges.insert(edges.end(), {cube_direction(face, side, along), cube_direction(face, along, side)});
      corners.insert(corners.end(), {cube_direction(face, side, side), cube_direction(face, side, -side)});
    }
  }

  // At an edge 3/8 of the weight is on the other face, where the major and the nearly major coordinates trade places.
  Gpu gpu;
  const Binding cube = sampled(cubes_of_directions(gpu, VK_IMAGE_VIEW_TYPE_CUBE, 1).view,
                               gpu.sampler(filtering(kLinear, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)));
  EXPECT_TRUE(samples_as(
      gpu, "samplerCube", cube, "textureLod(image, p.xyz, 0)", edges,
      [](Vec4 p) {
        for (size_t i = 0; i < 3; ++i) {
          if (std::abs(p[i]) > 0.9) p[i] = std::copysign(0.75 + 0.25 * (std::abs(p[i]) == 1 ? 0.625 : 0.375), p[i]);
        }
        return p;
      },
      0.01));

  // The texel that a corner lacks may be any mean of the three that meet there.
  EXPECT_TRUE(samples_as(
      gpu, "samplerCube", cube, "textureLod(image, p.xyz, 0)", corners,
      [](Vec4 p) {
        for (size_t i = 0; i < 3; ++i)
          p[i] = std::copysign(0.75 + 0.25 * ((std::abs(p[i]) == 1 ? 25 : 15) + 3) / 64, p[i]);
        return p;
      },
      0.025));
}

}  // namespace
}  // namespace reprise::executor_tests
