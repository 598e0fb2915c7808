// Samples an image in a shader, and compares the results with what a function expects.
#pragma once

#include "tests/executor/harness/descriptors.h"

namespace reprise::executor_tests {

constexpr VkFormat kHalves = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkFilter kNearest = VK_FILTER_NEAREST;
constexpr VkFilter kLinear = VK_FILTER_LINEAR;

// Two steps of an 8-bit format, which a driver may filter in integers.
constexpr double kFilterTolerance = 2.0 / 255;

// The same filter within and between levels, and the same mode along every axis.
VkSamplerCreateInfo filtering(VkFilter filter, VkSamplerAddressMode mode = VK_SAMPLER_ADDRESS_MODE_REPEAT);

// Odd multiples of 1/64. With the sizes used here none is on a texel's edge, and the weights need few bits.
std::vector<Vec4> places(double low, double high);

// The expression knows the image as `image`, and each input as `p`.
testing::AssertionResult samples_as(Gpu& gpu, const std::string& type, const Binding& image,
                                    const std::string& expression, const std::vector<Vec4>& inputs,
                                    const std::function<Vec4(const Vec4& p)>& expected,
                                    double tolerance = kFilterTolerance);

}  // namespace reprise::executor_tests
