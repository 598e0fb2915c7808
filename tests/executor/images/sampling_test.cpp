// Sampling, against the equations of the specification's chapter "Image Operations".
#include <algorithm>
#include <array>

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/sampling.h"

namespace reprise::executor_tests {
namespace {

// "Wrapping Operation". A border texel comes out as -1 or `size`.
int wrap(int i, int size, VkSamplerAddressMode mode) {
  const auto mirror = [](int n) { return n >= 0 ? n : -1 - n; };
  const auto modulo = [](int n, int by) { return (n % by + by) % by; };
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return size - 1 - mirror(modulo(i, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return std::clamp(i, -1, size);
    default: return std::min(mirror(i), size - 1);
  }
}

// An image of random texels, and a copy of it to sample on the host.
class Texture {
 public:
  Texture(Gpu& gpu, const ImageShape& shape) : image(gpu.image(shape)) {
    Random random(13);
    for (uint32_t level = 0; level < shape.levels; ++level) {
      Picture picture = {static_cast<int>(shape.extent(level).width)};
      gpu.paint(
          image,
          [&](int, int) { return picture.values.emplace_back(texel_format(shape.format).quantize(random.color())); },
          {level});
      levels_.push_back(picture);
    }
  }

  Vec4 texel(int x, int y, int slice = 0, int level = 0) const {
    return levels_[level].at(x, slice * image.extent(level).height + y);
  }

  Vec4 wrapped(const VkSamplerCreateInfo& sampler, std::array<int, 3> at, int layer = 0, int level = 0) const {
    const VkSamplerAddressMode modes[] = {sampler.addressModeU, sampler.addressModeV, sampler.addressModeW};
    for (size_t axis = 0; axis < 3; ++axis) {
      at[axis] = axis < dimensions() ? wrap(at[axis], size(axis, level), modes[axis]) : 0;
      if (at[axis] >= 0 && at[axis] < size(axis, level)) continue;
      return std::array{kClear, Vec4{0, 0, 0, 1}, kWhite}[sampler.borderColor / 2];
    }
    return texel(at[0], at[1], at[2] + layer, level);
  }

  // The layer is the coordinate after the image's dimensions.
  Vec4 sample(const VkSamplerCreateInfo& sampler, const Vec4& place, double lod = 0,
              std::array<int, 3> offset = {}) const {
    lod = std::clamp<double>(lod + sampler.mipLodBias, sampler.minLod, sampler.maxLod);
    const VkFilter filter = lod <= 0 ? sampler.magFilter : sampler.minFilter;
    double level = std::clamp<double>(lod, 0, image.levels - 1);
    if (sampler.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) level = std::ceil(level + 0.5) - 1;

    const double blend = level - std::floor(level);
    return filtered(sampler, filter, place, std::floor(level), offset) * (1 - blend) +
           filtered(sampler, filter, place, std::ceil(level), offset) * blend;
  }

  const Image image;

 private:
  size_t dimensions() const { return image.type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY ? image.type - 3 : image.type + 1; }

  int size(size_t axis, int level) const {
    const VkExtent3D extent = image.extent(level);
    return static_cast<int>(std::array{extent.width, extent.height, extent.depth}[axis]);
  }

  Vec4 filtered(const VkSamplerCreateInfo& sampler, VkFilter filter, const Vec4& place, int level,
                std::array<int, 3> offset) const {
    const int layer = static_cast<int>(std::clamp<double>(std::nearbyint(place[dimensions()]), 0, image.layers - 1));
    Vec4 sum;
    for (int corner = 0; corner < 1 << dimensions(); ++corner) {
      std::array<int, 3> at = {};
      double weight = 1;
      for (size_t axis = 0; axis < dimensions(); ++axis) {
        const double scaled = place[axis] * (sampler.unnormalizedCoordinates ? 1 : size(axis, level)) + offset[axis];
        const double position = filter == kLinear ? scaled - 0.5 : std::floor(scaled);
        at[axis] = static_cast<int>(std::floor(position)) + (corner >> axis & 1);
        weight *= 1 - std::abs(position - at[axis]);
      }
      sum = sum + wrapped(sampler, at, layer, level) * weight;
    }
    return sum;
  }

  std::vector<Picture> levels_;
};

void expect_2d_sampling(Gpu& gpu, const Texture& texture, const VkSamplerCreateInfo& sampler) {
  EXPECT_TRUE(samples_as(gpu, "sampler2D", sampled(texture.image.view, gpu.sampler(sampler)),
                         "textureLod(image, p.xy, p.w)", places(-2.5, 4),
                         [&](const Vec4& p) { return texture.sample(sampler, p, p.w); }))
      << "format " << texture.image.format << ", width " << texture.image.width << ", modes " << sampler.addressModeU
      << sampler.addressModeV << ", filters " << sampler.magFilter << sampler.minFilter << sampler.mipmapMode;
}

TEST(Sampling, WrapsInEveryAddressMode) {
  Gpu gpu;
  require(gpu.features12.samplerMirrorClampToEdge, "samplerMirrorClampToEdge");
  for (const ImageShape& shape : {ImageShape{kBytes, 8, 4}, ImageShape{kBytes, 7, 5}, ImageShape{kHalves, 3, 1}}) {
    const Texture texture(gpu, shape);
    for (int mode = 0; mode < 5; ++mode) {
      for (const VkFilter filter : {kNearest, kLinear}) {
        VkSamplerCreateInfo sampler = filtering(filter, static_cast<VkSamplerAddressMode>(mode));
        if (shape.width == 7) sampler.addressModeV = static_cast<VkSamplerAddressMode>((mode + 2) % 5);
        sampler.borderColor = static_cast<VkBorderColor>(shape.height % 3 * 2);
        expect_2d_sampling(gpu, texture, sampler);
      }
    }
  }
}

TEST(Sampling, ChoosesLevelsAndFiltersByTheLevelOfDetail) {
  Gpu gpu;
  const Texture texture(gpu, {.format = kBytes, .width = 12, .height = 5, .levels = 4});
  for (int bits = 0; bits < 8; ++bits) {
    expect_2d_sampling(gpu, texture,
                       {.magFilter = static_cast<VkFilter>(bits & 1),
                        .minFilter = static_cast<VkFilter>(bits >> 1 & 1),
                        .mipmapMode = static_cast<VkSamplerMipmapMode>(bits >> 2),
                        .maxLod = VK_LOD_CLAMP_NONE});
  }

  VkSamplerCreateInfo limited = filtering(kLinear);
  limited.mipLodBias = -0.75;
  limited.minLod = 0.5;
  limited.maxLod = 2.25;
  expect_2d_sampling(gpu, texture, limited);
}

TEST(Sampling, FiltersAfterDecodingInCommonFormats) {
  Gpu gpu;
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8_UNORM,
                                VK_FORMAT_R8G8_SNORM, VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
                                VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32}) {
    expect_2d_sampling(gpu, Texture(gpu, {.format = format, .width = 16, .height = 16, .levels = 5}),
                       filtering(kLinear));
  }
}

TEST(Sampling, WorksInEveryDimensionAndRoundsTheLayer) {
  struct Case {
    ImageShape shape;
    const char* type;
    const char* coordinates;
  };
  const Case cases[] = {
      {{kBytes, 9, 1, 1, 1, 3, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_VIEW_TYPE_1D}, "sampler1D", "p.x"},
      {{kHalves, 9, 1, 1, 3, 3, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_VIEW_TYPE_1D_ARRAY}, "sampler1DArray", "p.xy"},
      {{kBytes, 6, 8, 1, 3, 3, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_VIEW_TYPE_2D_ARRAY}, "sampler2DArray", "p.xyz"},
      {{kHalves, 4, 3, 10, 1, 4, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_VIEW_TYPE_3D}, "sampler3D", "p.xyz"}};
  Gpu gpu;
  for (const Case& each : cases) {
    const Texture texture(gpu, each.shape);
    for (const VkFilter filter : {kNearest, kLinear}) {
      VkSamplerCreateInfo sampler = filtering(filter);
      sampler.addressModeW = VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
      EXPECT_TRUE(samples_as(gpu, each.type, sampled(texture.image.view, gpu.sampler(sampler)),
                             std::string("textureLod(image, ") + each.coordinates + ", p.w)", places(-1, 4),
                             [&](const Vec4& p) { return texture.sample(sampler, p, p.w); }))
          << each.type << filter;
    }
  }
}

TEST(Sampling, TakesOffsetsProjectionAndUnnormalizedCoordinates) {
  Gpu gpu;
  const Texture texture(gpu, {.format = kBytes, .width = 12, .height = 10, .levels = 2});
  VkSamplerCreateInfo sampler = filtering(kLinear);
  EXPECT_TRUE(samples_as(gpu, "sampler2D", sampled(texture.image.view, gpu.sampler(sampler)),
                         "textureProjLodOffset(image, vec3(p.xy * 4, 4), p.w, ivec2(-8, 7))", places(-1, 2),
                         [&](const Vec4& p) {
                           return texture.sample(sampler, p, p.w, {-8, 7});
                         }));

  sampler = filtering(kLinear, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  sampler.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  sampler.maxLod = 0;
  sampler.unnormalizedCoordinates = VK_TRUE;
  EXPECT_TRUE(samples_as(gpu, "sampler2D", sampled(gpu.view(texture.image, {.levels = 1}), gpu.sampler(sampler)),
                         "textureLod(image, p.xy, 0)", places(-2, 14),
                         [&](const Vec4& p) { return texture.sample(sampler, p); }));
}

TEST(Sampling, GivesIntegerBordersAndFillsMissingChannels) {
  Gpu gpu;
  const Image image = gpu.image({VK_FORMAT_R16G16_SINT, 1, 1}, [](int, int) { return Vec4{-7, 300}; });
  VkSamplerCreateInfo sampler = filtering(kNearest, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  sampler.borderColor = VK_BORDER_COLOR_INT_OPAQUE_WHITE;
  EXPECT_TRUE(samples_as(
      gpu, "isampler2D", sampled(image.view, gpu.sampler(sampler)), "textureLod(image, p.xy, 0)",
      {{0.5, 0.5}, {1.5, 0.5}},
      [](const Vec4& p) {
        return p.x < 1 ? Vec4{-7, 300, 0, 1} : Vec4{1, 1, 0, 1};
      },
      0));
}

TEST(Views, SelectLevelsAndLayersAndSwizzle) {
  Gpu gpu;
  const Texture texture(gpu, {.format = VK_FORMAT_B8G8R8A8_UNORM,
                              .width = 40,
                              .height = 24,
                              .layers = 5,
                              .levels = 5,
                              .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  VkImageView view = gpu.view(texture.image, {.components = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_ONE,
                                                             VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_ZERO},
                                              .first_level = 1,
                                              .levels = 2,
                                              .first_layer = 2,
                                              .layers = 2});
  const Binding binding = sampled(view, gpu.sampler(filtering(kLinear)));
  const auto swizzled = [](const Vec4& color) { return Vec4{color.w, 1, color.x, 0}; };

  EXPECT_TRUE(samples_as(
      gpu, "sampler2DArray", binding, "texelFetchOffset(image, ivec3(p.xyz), int(p.w), ivec2(3, 1))", places(0, 2),
      [&](const Vec4& p) { return swizzled(texture.texel(3 + p.x, 1 + p.y, 2 + p.z, 1 + p.w)); }, 1e-6));
  EXPECT_TRUE(
      samples_as(gpu, "sampler2DArray", binding, "textureLod(image, p.xyz, p.w)", places(-1, 3), [&](const Vec4& p) {
        return swizzled(texture.sample(filtering(kLinear), {p.x, p.y, 2 + std::clamp(p.z, 0.0, 1.0)},
                                       1 + std::clamp(p.w, 0.0, 1.0)));
      }));
}

TEST(Views, TellTheSizeOfTheLevelThatEachInvocationAsksFor) {
  Gpu gpu;
  const Image image =
      gpu.image({.width = 40, .height = 24, .layers = 5, .levels = 5, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Binding binding = sampled(gpu.view(image, {.first_level = 1, .levels = 2, .layers = 2}), gpu.sampler());
  EXPECT_TRUE(samples_as(
      gpu, "sampler2DArray", binding, "textureSize(image, int(p.x)), textureQueryLevels(image)", {{0}, {1}},
      [](const Vec4& p) {
        return p.x == 0 ? Vec4{20, 12, 2, 2} : Vec4{10, 6, 2, 2};
      },
      0));
}

TEST(Views, ReinterpretTheBitsOfAMutableImage) {
  Gpu gpu;
  const Image image =
      gpu.image({.format = kBytes, .width = 1, .height = 1, .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT});
  const Bytes texel = {std::byte{0x80}, std::byte{0x3c}, std::byte{0x10}, std::byte{0xc2}};
  gpu.upload(image, texel);
  for (const VkFormat format : {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R32_SFLOAT}) {
    EXPECT_TRUE(samples_as(
        gpu, "sampler2D", sampled(gpu.view(image, {.format = format}), gpu.sampler()), "textureLod(image, p.xy, p.w)",
        {{}}, [&](const Vec4&) { return texel_format(format).decode(texel.data()); }, 1e-3))
        << format;
  }
}

// "Texel Gathering": (i0, j1), (i1, j1), (i1, j0), (i0, j0).
Vec4 gathered(const Texture& texture, const Vec4& p, const std::function<double(int x, int y)>& value) {
  const int x = static_cast<int>(std::floor(p.x * texture.image.width - 0.5));
  const int y = static_cast<int>(std::floor(p.y * texture.image.height - 0.5));
  return {value(x, y + 1), value(x + 1, y + 1), value(x + 1, y), value(x, y)};
}

TEST(Gathering, ReturnsOneChannelOfFourTexels) {
  Gpu gpu;
  require(gpu.features.shaderImageGatherExtended, "shaderImageGatherExtended");
  const Texture texture(gpu, {kBytes, 6, 5});
  const VkSamplerCreateInfo sampler = filtering(kNearest, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT);
  const Binding binding =
      sampled(gpu.view(texture.image, {.components = {.b = VK_COMPONENT_SWIZZLE_G}}), gpu.sampler(sampler));
  const auto texel = [&](int x, int y) { return texture.wrapped(sampler, {x, y}); };

  EXPECT_TRUE(samples_as(
      gpu, "sampler2D", binding, "textureGather(image, p.xy, 2)", places(-1, 2),
      [&](const Vec4& p) { return gathered(texture, p, [&](int x, int y) { return texel(x, y).y; }); }, 1e-6));
  EXPECT_TRUE(samples_as(
      gpu, "sampler2D", binding, "textureGatherOffset(image, p.xy, ivec2(p.zw), 3)", places(-7, 7),
      [&](const Vec4& p) {
        return gathered(texture, p,
                        [&](int x, int y) { return texel(x + static_cast<int>(p.z), y + static_cast<int>(p.w)).w; });
      },
      1e-6));
  EXPECT_TRUE(samples_as(
      gpu, "sampler2D", binding,
      "textureGatherOffsets(image, p.xy, ivec2[](ivec2(0, 0), ivec2(-3, 1), ivec2(2, 2), ivec2(0, -1)))", places(0, 1),
      [&](const Vec4& p) {
        const auto first = [&](int dx, int dy) {
          return gathered(texture, p, [&](int x, int y) { return texel(x + dx, y + dy).x; }).w;
        };
        return Vec4{first(0, 0), first(-3, 1), first(2, 2), first(0, -1)};
      },
      1e-6));
}

TEST(DepthComparison, HappensBeforeFiltering) {
  Gpu gpu;
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT}) {
    const Texture texture(gpu, {format, 4, 4});
    std::vector<Vec4> inputs = places(-0.25, 1.25);
    if (format == VK_FORMAT_D32_SFLOAT) inputs.push_back({0.25, 0.25, texture.texel(1, 1).x});

    for (int op = 0; op < 8; ++op) {
      VkSamplerCreateInfo sampler = filtering(kLinear, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
      sampler.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
      sampler.compareEnable = VK_TRUE;
      sampler.compareOp = static_cast<VkCompareOp>(op);

      // The reference is clamped for a fixed-point format. The bits of a VkCompareOp are less, equal and greater.
      const auto compared = [&](const Vec4& p) {
        const double reference = format == VK_FORMAT_D16_UNORM ? std::clamp(p.z, 0.0, 1.0) : p.z;
        return gathered(texture, p, [&](int x, int y) {
          const double depth = texture.wrapped(sampler, {x, y}).x;
          return (op & (reference < depth ? 1 : reference == depth ? 2 : 4)) != 0;
        });
      };
      const Binding binding = sampled(texture.image.view, gpu.sampler(sampler));
      EXPECT_TRUE(samples_as(gpu, "sampler2DShadow", binding, "textureLod(image, p.xyz, 0)", inputs,
                             [&](const Vec4& p) {
                               const double a = p.x * 4 - 0.5 - std::floor(p.x * 4 - 0.5);
                               const double b = p.y * 4 - 0.5 - std::floor(p.y * 4 - 0.5);
                               const Vec4 c = compared(p);
                               return splat(b * ((1 - a) * c.x + a * c.y) + (1 - b) * (a * c.z + (1 - a) * c.w));
                             }))
          << format << ", operator " << op;
      if (op == VK_COMPARE_OP_LESS) {
        EXPECT_TRUE(samples_as(gpu, "sampler2DShadow", binding, "textureGather(image, p.xy, p.z)", inputs, compared, 0))
            << format;
      }
    }
  }
}

TEST(DepthAndStencil, AreSampledThroughAViewOfOneAspect) {
  Gpu gpu;
  for (const VkFormat format : gpu.depth_stencil_formats(VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) {
    const Image image = gpu.image({format, 8, 8});
    gpu.paint(image, [](int x, int) { return splat(x / 8.0); }, {0, VK_IMAGE_ASPECT_DEPTH_BIT});
    gpu.paint(image, [](int, int y) { return splat(200 + y); }, {0, VK_IMAGE_ASPECT_STENCIL_BIT});
    EXPECT_TRUE(samples_as(
        gpu, "sampler2D", sampled(gpu.view(image, {.aspect = VK_IMAGE_ASPECT_DEPTH_BIT}), gpu.sampler()),
        "textureLod(image, p.xy, p.w)", places(0, 1),
        [](const Vec4& p) { return vec4(std::floor(p.x * 8) / 8, 0, 0, 1); }, 2e-5))
        << format;
    EXPECT_TRUE(samples_as(
        gpu, "usampler2D", sampled(gpu.view(image, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}), gpu.sampler()),
        "textureLod(image, p.xy, p.w).x", places(0, 1), [](const Vec4& p) { return splat(200 + std::floor(p.y * 8)); },
        0))
        << format;
  }
}

}  // namespace
}  // namespace reprise::executor_tests
