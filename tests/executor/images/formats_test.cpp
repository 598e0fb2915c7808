// The numerics of every format that the driver advertises, in each way that it is read and written.
#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/transfers.h"

namespace reprise::executor_tests {
namespace {

constexpr size_t kTexels = kSize * kSize;

std::vector<TexelFormat> formats_with(const Gpu& gpu, VkFormatFeatureFlags VkFormatProperties::*kind,
                                      VkFormatFeatureFlags features) {
  std::vector<TexelFormat> formats = color_formats();
  std::erase_if(formats, [&](const TexelFormat& format) {
    return (gpu.format_properties(format.format).*kind & features) != features;
  });
  require(!formats.empty(), "formats with the features " + std::to_string(features));
  return formats;
}

std::vector<TexelFormat> image_formats(const Gpu& gpu, VkFormatFeatureFlags features) {
  return formats_with(gpu, &VkFormatProperties::optimalTilingFeatures, features);
}

std::vector<TexelFormat> buffer_formats(const Gpu& gpu, VkFormatFeatureFlags features) {
  return formats_with(gpu, &VkFormatProperties::bufferFeatures, features);
}

// Every value of an 8-bit channel, then random bits.
Bytes test_texels(const TexelFormat& format) {
  Bytes bytes = Random(16).bytes(kTexels * format.size);
  for (size_t i = 0; i < 256 * format.size; ++i) bytes[i] = static_cast<std::byte>(i / format.size);
  return bytes;
}

// Floats are exact but for 32-bit denormals, which a driver may flush.
void expect_decoded(const TexelFormat& format, const Bytes& texels, const std::vector<Vec4>& values) {
  for (size_t i = 0; i < values.size(); ++i) {
    const Vec4 expected = format.decode(&texels[i * format.size]);
    Vec4 tolerance = splat(format.numeric == Numeric::kUnorm || format.numeric == Numeric::kSnorm ? 2e-7 : 0x1p-126);
    if (format.numeric == Numeric::kSrgb) tolerance = format.step(expected) * 0.5;
    ASSERT_TRUE(is_near(values[i], expected, tolerance)) << format.name << ", texel " << i;
  }
}

// Values that the format holds, then values between those and beyond its range. All are 32-bit numbers.
std::vector<Vec4> test_colors(const TexelFormat& format) {
  const Bytes texels = test_texels(format);
  Random random(17);
  std::vector<Vec4> colors(kTexels);
  for (size_t i = 0; i < kTexels; ++i) {
    colors[i] = format.decode(&texels[i * format.size]);
    if (format.is_integer()) continue;

    if (i >= kTexels / 2)
      colors[i] = random.color(-1.2, 1.2) * std::ldexp(1, i % 2 == 0 ? 0 : 12 - static_cast<int>(random.below(24)));
    for (size_t channel = 0; channel < 4; ++channel) {
      const auto value = static_cast<float>(colors[i][channel]);
      colors[i][channel] = std::isnormal(value) ? value : 0;
    }
  }
  return colors;
}

// What the format holds comes back exactly, and the rest as the nearest value, or for floats as either neighbour.
void expect_encoded(const TexelFormat& format, const std::vector<Vec4>& colors, const std::vector<Vec4>& stored) {
  for (size_t i = 0; i < stored.size(); ++i) {
    const Vec4 nearest = format.quantize(colors[i]);
    const Vec4 step = format.step(colors[i]);
    Vec4 tolerance;
    for (size_t channel = 0; channel < 4; ++channel) {
      const double miss = std::abs(colors[i][channel] - nearest[channel]) / step[channel];
      const double least_miss = format.numeric >= Numeric::kSfloat ? 0 : format.numeric == Numeric::kSrgb ? 0.01 : 0.4;
      if (miss > least_miss && miss < 1) tolerance[channel] = 1.05 * step[channel];
    }
    ASSERT_TRUE(is_near(stored[i], nearest, tolerance))
        << format.name << " from " << colors[i].x << ", " << colors[i].y << ", " << colors[i].z << ", " << colors[i].w;
  }
}

TEST(Formats, AreDecodedWhenSampled) {
  Gpu gpu;
  for (const TexelFormat& format : image_formats(gpu, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)) {
    const Image image = gpu.image({format.format});
    gpu.upload(image, test_texels(format));
    expect_decoded(format, test_texels(format), fetch_all(gpu, image, format.glsl_prefix()));
  }
}

TEST(Formats, AreDecodedFromTexelBuffers) {
  Gpu gpu;
  for (const TexelFormat& format : buffer_formats(gpu, VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT)) {
    const Bytes texels = test_texels(format);
    expect_decoded(format, texels,
                   evaluate(gpu, "layout(binding = 0) uniform " + format.glsl_prefix() + "samplerBuffer texels;",
                            "texelFetch(texels, i)", std::vector<Vec4>(kTexels),
                            {uniform(gpu.view(gpu.buffer_of(texels), format.format))}, format.glsl_prefix()));
  }
}

TEST(Formats, AreDecodedAsVertexAttributes) {
  Gpu gpu;
  const Image target = gpu.image({});
  for (const TexelFormat& format : buffer_formats(gpu, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT)) {
    const Bytes texels = test_texels(format);
    const Buffer attributes = gpu.buffer_of(texels);
    const Buffer seen = gpu.buffer(kTexels * 16);
    render(gpu, {{target}},
           {{.vertex_shader = "#define VECTOR " + format.glsl_prefix() + R"(vec4
        layout(location = 0) in VECTOR value;
        layout(binding = 0) buffer Out { VECTOR seen[]; };
        void main() { seen[gl_VertexIndex] = value; gl_Position = vec4(9, 9, 9, 1); gl_PointSize = 1; })",
             .fragment_shader = "",
             .bindings = {storage(seen)},
             .vertex_bindings = {{0, static_cast<uint32_t>(format.size)}},
             .attributes = {{0, 0, format.format}},
             .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
             .commands = [&](VkCommandBuffer commands) {
               const VkDeviceSize offset = 0;
               vkCmdBindVertexBuffers(commands, 0, 1, &attributes.handle, &offset);
               vkCmdDraw(commands, kTexels, 1, 0, 0);
             }}});
    expect_decoded(format, texels, seen.vectors(format.glsl_prefix()));
  }
}

TEST(Formats, AreEncodedAsAttachments) {
  Gpu gpu;
  for (const TexelFormat& format : image_formats(gpu, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)) {
    const std::vector<Vec4> colors = test_colors(format);
    const Image image = gpu.image({format.format});
    render(gpu, {{image}},
           {{.fragment_shader = "#define VECTOR " + format.glsl_prefix() + R"(vec4
        layout(binding = 0) readonly buffer In { VECTOR colors[32][32]; };
        layout(location = 0) out VECTOR result;
        void main() { result = colors[int(gl_FragCoord.y)][int(gl_FragCoord.x)]; })",
             .bindings = {storage(gpu.buffer_of(colors, format.glsl_prefix()))}}});
    expect_encoded(format, colors, gpu.read(image).values);
  }
}

TEST(Formats, AreEncodedByStores) {
  Gpu gpu;
  require(gpu.features.shaderStorageImageWriteWithoutFormat, "shaderStorageImageWriteWithoutFormat");
  const auto store = [&](const TexelFormat& format, const Binding& binding, const std::string& type,
                         const std::string& place) {
    const std::string prefix = format.glsl_prefix();
    compute(gpu,
            {"layout(local_size_x = 32) in; layout(binding = 0) writeonly uniform " + prefix + type + " image;" +
                 "layout(binding = 1) buffer In { " + prefix + "vec4 colors[]; };" +
                 "void main() { int i = int(gl_GlobalInvocationID.x); imageStore(image, " + place + ", colors[i]); }",
             {binding, storage(gpu.buffer_of(test_colors(format), prefix))},
             {kSize, 1, 1}});
  };

  for (const TexelFormat& format : image_formats(gpu, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT)) {
    const Image image = gpu.image({format.format});
    store(format, storage(image.view), "image2D", "ivec2(i % 32, i / 32)");
    expect_encoded(format, test_colors(format), gpu.read(image).values);
  }

  for (const TexelFormat& format : buffer_formats(gpu, VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT)) {
    const Buffer texels = gpu.buffer(kTexels * format.size);
    store(format, storage(gpu.view(texels, format.format)), "imageBuffer", "i");
    std::vector<Vec4> stored(kTexels);
    for (size_t i = 0; i < kTexels; ++i) stored[i] = format.decode(texels.data + i * format.size);
    expect_encoded(format, test_colors(format), stored);
  }
}

TEST(Formats, AreDecodedByLoadsThatNameNoFormat) {
  Gpu gpu;
  require(gpu.features.shaderStorageImageReadWithoutFormat, "shaderStorageImageReadWithoutFormat");
  for (const TexelFormat& format : image_formats(gpu, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT)) {
    const Image image = gpu.image({format.format});
    gpu.upload(image, test_texels(format));
    expect_decoded(format, test_texels(format),
                   evaluate(gpu,
                            "#extension GL_EXT_shader_image_load_formatted : require\n"
                            "layout(binding = 0) uniform " +
                                format.glsl_prefix() + "image2D image;",
                            "imageLoad(image, ivec2(i % 32, i / 32))", std::vector<Vec4>(kTexels),
                            {storage(image.view)}, format.glsl_prefix()));
  }
}

TEST(Formats, AreEncodedByClears) {
  constexpr uint32_t kLayers = 12;
  Gpu gpu;
  for (const TexelFormat& format :
       image_formats(gpu, VK_FORMAT_FEATURE_TRANSFER_DST_BIT | VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)) {
    const Image image = gpu.image(
        {.format = format.format, .width = 1, .height = 1, .layers = kLayers, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    std::vector<Vec4> all = test_colors(format);
    // These are packed without the compiler.
    all[0] = {1, 0, 1, 0};
    all[85] = {0, 1, 0, 1};
    if (format.numeric == Numeric::kUnorm) all[170] = {0.2, 0.001, 0.7, 0.999};
    std::vector<Vec4> colors;
    gpu.run([&](VkCommandBuffer commands) {
      for (uint32_t layer = 0; layer < kLayers; ++layer) {
        const VkClearColorValue color = clear_value(colors.emplace_back(all[85 * layer]), format.format);
        const VkImageSubresourceRange range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, layer, 1};
        vkCmdClearColorImage(commands, image.handle, kGeneral, &color, 1, &range);
      }
    });
    expect_encoded(format, colors, gpu.read(image).values);
  }
}

TEST(Formats, AreConvertedByBlits) {
  constexpr VkImageBlit kWhole = {kFirstLayer, {{}, {kSize, kSize, 1}}, kFirstLayer, {{}, {kSize, kSize, 1}}};
  const auto widest = [](const TexelFormat& format) {
    if (!format.is_integer()) return VK_FORMAT_R32G32B32A32_SFLOAT;
    return format.numeric == Numeric::kUint ? VK_FORMAT_R32G32B32A32_UINT : VK_FORMAT_R32G32B32A32_SINT;
  };

  Gpu gpu;
  for (const TexelFormat& format : image_formats(gpu, VK_FORMAT_FEATURE_BLIT_SRC_BIT)) {
    const Image image = gpu.image({format.format});
    const Image wide = gpu.image({widest(format)});
    gpu.upload(image, test_texels(format));
    blit(gpu, image, wide, kWhole);
    expect_decoded(format, test_texels(format), gpu.read(wide).values);
    if (!gpu.supports(format.format, VK_FORMAT_FEATURE_BLIT_DST_BIT)) continue;

    const std::vector<Vec4> colors = test_colors(format);
    gpu.paint(wide, [&](int x, int y) { return colors[y * kSize + x]; });
    blit(gpu, wide, image, kWhole);
    expect_encoded(format, colors, gpu.read(image).values);
  }
}

}  // namespace
}  // namespace reprise::executor_tests
