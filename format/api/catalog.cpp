#include "format/api/catalog.h"

#include <algorithm>

namespace reprise::format {

bool FormatInfo::has(char component) const {
  return std::any_of(std::begin(components), std::end(components),
                     [&](const Component& own) { return own.name == component; });
}

uint64_t FormatInfo::size_of(VkExtent3D extent) const {
  const auto blocks = [](uint64_t texels, uint32_t block) { return (texels + block - 1) / block; };
  return blocks(extent.width, block_extent.width) * blocks(extent.height, block_extent.height) *
         blocks(extent.depth, block_extent.depth) * block_size;
}

std::vector<VkImageAspectFlagBits> FormatInfo::aspects() const {
  std::vector<VkImageAspectFlagBits> result;
  if (has('D')) result.push_back(VK_IMAGE_ASPECT_DEPTH_BIT);
  if (has('S')) result.push_back(VK_IMAGE_ASPECT_STENCIL_BIT);
  for (uint32_t plane = 0; plane < std::size(planes) && planes[plane] != VK_FORMAT_UNDEFINED; ++plane) {
    result.push_back(static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << plane));
  }
  if (result.empty()) result.push_back(VK_IMAGE_ASPECT_COLOR_BIT);
  return result;
}

const Extension* find_extension(std::string_view name) {
  const auto precedes = [](const Extension& entry, std::string_view wanted) { return entry.name < wanted; };
  const auto found = std::lower_bound(kExtensions.begin(), kExtensions.end(), name, precedes);
  return found != kExtensions.end() && found->name == name ? &*found : nullptr;
}

const char* why_hidden(std::string_view extension) {
  const Extension* known = find_extension(extension);
  return known ? known->hidden : "it is newer than this build's vk.xml";
}

const FormatInfo* find_format(VkFormat format) {
  const auto precedes = [](const FormatInfo& entry, VkFormat wanted) { return entry.format < wanted; };
  const auto found = std::lower_bound(kFormats.begin(), kFormats.end(), format, precedes);
  return found != kFormats.end() && found->format == format ? &*found : nullptr;
}

std::vector<std::string_view> split_providers(std::string_view providers) {
  std::vector<std::string_view> names;
  while (!providers.empty()) {
    const size_t end = std::min(providers.find(' '), providers.size());
    names.push_back(providers.substr(0, end));
    providers.remove_prefix(std::min(end + 1, providers.size()));
  }
  return names;
}

uint32_t core_version(std::string_view provider) {
  constexpr std::string_view kPrefix = "VK_VERSION_1_";
  if (!provider.starts_with(kPrefix) || provider.size() != kPrefix.size() + 1) return 0;
  return VK_MAKE_API_VERSION(0, 1, provider.back() - '0', 0);
}

}  // namespace reprise::format
