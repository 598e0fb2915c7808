#include "tests/executor/harness/sampling.h"

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {

VkSamplerCreateInfo filtering(VkFilter filter, VkSamplerAddressMode mode) {
  return {.magFilter = filter,
          .minFilter = filter,
          .mipmapMode = static_cast<VkSamplerMipmapMode>(filter),
          .addressModeU = mode,
          .addressModeV = mode,
          .addressModeW = mode,
          .maxLod = VK_LOD_CLAMP_NONE};
}

std::vector<Vec4> places(double low, double high) {
  std::vector<Vec4> made = Random(14).colors(256, low, high);
  for (Vec4& place : made) {
    for (size_t i = 0; i < 4; ++i) place[i] = (std::floor(place[i] * 32) + 0.5) / 32;
  }
  return made;
}

testing::AssertionResult samples_as(Gpu& gpu, const std::string& type, const Binding& image,
                                    const std::string& expression, const std::vector<Vec4>& inputs,
                                    const std::function<Vec4(const Vec4& p)>& expected, double tolerance) {
  const std::vector<Vec4> results =
      evaluate(gpu, "layout(binding = 0) uniform " + type + " image;", expression, inputs, {image});
  for (size_t i = 0; i < inputs.size(); ++i) {
    const Vec4& p = inputs[i];
    if (auto result = is_near(results[i], expected(p), splat(tolerance)); !result) {
      return result << " from " << expression << " at " << p.x << ", " << p.y << ", " << p.z << ", " << p.w;
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace reprise::executor_tests
