#include "format/api/feature_gates.h"

#include <algorithm>

#include "format/api/catalog.h"

namespace reprise::format {
namespace {

constexpr FeatureGate kOtherGates[] = {
    {"VK_BLEND_FACTOR_SRC1_COLOR", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_SRC1_ALPHA", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA", "dualSrcBlend"},
    {"VK_BUFFER_CREATE_SPARSE_BINDING_BIT", "sparseBinding"},
    {"VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT", "sparseResidencyBuffer"},
    {"VK_IMAGE_CREATE_SPARSE_BINDING_BIT", "sparseBinding"},
    {"VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT", "sparseResidencyImage2D sparseResidencyImage3D"},
    {"VK_POLYGON_MODE_LINE", "fillModeNonSolid"},
    {"VK_POLYGON_MODE_POINT", "fillModeNonSolid"},
    {"VK_QUERY_TYPE_PIPELINE_STATISTICS", "pipelineStatisticsQuery"},
    {"VK_SAMPLER_REDUCTION_MODE_MAX", "samplerFilterMinmax"},
    {"VK_SAMPLER_REDUCTION_MODE_MIN", "samplerFilterMinmax"},
    {"vkCreateSamplerYcbcrConversion", "samplerYcbcrConversion"},
};

template <class Condition>
const FeatureGate* find_gate(Condition condition) {
  for (const std::span<const FeatureGate> gates : {kCapabilityGates, std::span<const FeatureGate>(kOtherGates)}) {
    if (const auto found = std::find_if(gates.begin(), gates.end(), condition); found != gates.end()) return &*found;
  }
  return nullptr;
}

}  // namespace

std::string_view features_for(std::string_view name) {
  const FeatureGate* gate = find_gate([&](const FeatureGate& each) { return each.name == name; });
  return gate ? gate->features : "";
}

bool is_gate(std::string_view feature) {
  return find_gate([&](const FeatureGate& each) {
           return std::ranges::count(split_providers(each.features), feature) != 0;
         }) != nullptr;
}

}  // namespace reprise::format
