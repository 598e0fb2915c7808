#include "replayer/fit/device_support.h"

#include <fmt/format.h>

#include <algorithm>

#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "format/api/feature_gates.h"
#include "format/text/escape.h"
#include "format/text/json.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using format::find_in_chain;

const format::Struct& features2_type() {
  return *format::find_chained(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
}

bool is_feature_structure(const format::Struct& type) {
  return std::string_view(type.name).starts_with("VkPhysicalDevice");
}

// Whether a capture could depend on the feature without any of its requirements showing so.
bool has_unseen_use(const format::Struct& type, std::string_view feature) {
  if (feature.starts_with("robust") || feature == "nullDescriptor") return true;
  if (format::is_gate(feature) || feature.starts_with("textureCompression")) return false;

  // The features of an extension are reached through its own commands, structures and values.
  const std::vector<std::string_view> providers = format::split_providers(type.providers);
  return providers.empty() || std::ranges::any_of(providers, format::core_version);
}

// The feature that a format needs, or null.
VkBool32 VkPhysicalDeviceFeatures::*feature_for(VkFormat format) {
  if (format < VK_FORMAT_BC1_RGB_UNORM_BLOCK || format > VK_FORMAT_ASTC_12x12_SRGB_BLOCK) return nullptr;
  if (format <= VK_FORMAT_BC7_SRGB_BLOCK) return &VkPhysicalDeviceFeatures::textureCompressionBC;
  if (format <= VK_FORMAT_EAC_R11G11_SNORM_BLOCK) return &VkPhysicalDeviceFeatures::textureCompressionETC2;
  return &VkPhysicalDeviceFeatures::textureCompressionASTC_LDR;
}

}  // namespace

bool offers(std::span<const VkExtensionProperties> extensions, std::string_view name) {
  return std::any_of(extensions.begin(), extensions.end(), [&](const auto& own) { return own.extensionName == name; });
}

bool is_same_driver(const VkPhysicalDeviceProperties& recorded, const VkPhysicalDeviceProperties& offered) {
  return recorded.vendorID == offered.vendorID && recorded.deviceID == offered.deviceID &&
         recorded.driverVersion == offered.driverVersion &&
         std::memcmp(recorded.pipelineCacheUUID, offered.pipelineCacheUUID, VK_UUID_SIZE) == 0;
}

DeviceSupport::DeviceSupport(const LiveInstance& instance, const state::Device& recorded)
    : instance_(instance), recorded_(recorded), physical_(recorded.physical().handle_as<VkPhysicalDevice>()) {
  instance.table.vkGetPhysicalDeviceProperties(physical_, &properties_);
  offered_ =
      list<VkExtensionProperties>(instance.table.get<args::vkEnumerateDeviceExtensionProperties>(), physical_, nullptr);
  is_same_driver_ = is_same_driver(recorded.physical().properties, properties_);
}

void DeviceSupport::fit(VkDeviceCreateInfo& info, std::span<const format::Requirement> requirements) {
  // Some extensions only permit what would otherwise be invalid, so their use cannot be seen: all that are offered
  // stay.
  for (const char* name : elements(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (offers(offered_, name)) extensions_.emplace(name);
  }
  if (offers(offered_, kReplayExtension)) extensions_.emplace(kReplayExtension);
  for (const format::Requirement& requirement : requirements) {
    if (requirement.needed) require(requirement);
  }
  if (!lacking_.empty()) {
    std::sort(lacking_.begin(), lacking_.end());
    lacking_.erase(std::unique(lacking_.begin(), lacking_.end()), lacking_.end());
    throw Error("{} lacks what the capture uses: {}; choose another device with --driver or --gpu",
                format::printable(properties_.deviceName), fmt::join(lacking_, ", "));
  }

  for (const std::string& name : extensions_) extension_names_.push_back(name.c_str());
  info.enabledExtensionCount = static_cast<uint32_t>(extension_names_.size());
  info.ppEnabledExtensionNames = extension_names_.data();
  info.enabledLayerCount = 0;
  fit_features(info);
}

bool DeviceSupport::is_enabled(std::string_view provider) const {
  if (format::core_version(provider) > properties_.apiVersion) return false;
  return instance_.enabled.has(provider) || extensions_.contains(provider);
}

void DeviceSupport::require(const format::Requirement& requirement) {
  if (requirement.kind == format::RequirementKind::kFormat) require_format(static_cast<VkFormat>(requirement.number));
  require_provider(requirement);
  const std::string_view name = format::or_empty(requirement.name);
  binds_sparsely_ |= name.ends_with("_CREATE_SPARSE_BINDING_BIT");
  if (is_same_driver_) return;

  const std::vector<std::string_view> features = format::split_providers(format::features_for(name));
  if (!features.empty() && std::ranges::none_of(features, [&](std::string_view each) { return has_feature(each); })) {
    lacking_.emplace_back(features.front());
  }

  const VkPhysicalDeviceLimits& limits = properties_.limits;
  const VkSampleCountFlags counts = limits.framebufferColorSampleCounts | limits.framebufferDepthSampleCounts;
  if (name.starts_with("VK_SAMPLE_COUNT_") && (requirement.number & counts) == 0) {
    lacking_.push_back(format::printable(name));
  }
}

void DeviceSupport::require_provider(const format::Requirement& requirement) {
  const std::vector<std::string_view> providers = format::split_providers(format::or_empty(requirement.providers));
  const auto first = [&](auto condition) { return std::find_if(providers.begin(), providers.end(), condition); };
  if (first([&](std::string_view name) { return is_enabled(name) || is_dispensable(name); }) != providers.end()) return;

  // A value may be core, or one bit of a mask that stands for all, unless the program enabled something for it.
  const auto used = first([&](std::string_view name) { return recorded_.enabled.has(name); });
  if (used == providers.end() && requirement.kind == format::RequirementKind::kValue) return;

  const auto offered = first([&](std::string_view name) { return offers(offered_, name); });
  if (offered != providers.end()) {
    extensions_.emplace(*offered);
    return;
  }

  // See pushed_sets.h.
  if (std::ranges::count(providers, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME) != 0) return;

  if (providers.empty() || permissions_.waive(requirement)) return;

  // What this device could not have used belongs to another, or stood in a member that the driver ignored.
  if (used != providers.end()) lacking_.push_back(format::printable(*used));
}

void DeviceSupport::require_format(VkFormat format) {
  if (const auto feature = feature_for(format)) used_features_.push_back(feature);
  if (is_same_driver_ || !format::find_format(format)) return;

  const auto support_for = [&](VkFormat each) {
    VkFormatProperties support{};
    instance_.table.vkGetPhysicalDeviceFormatProperties(physical_, each, &support);
    return support;
  };
  const auto holds_depth = [&](VkFormat each) {
    return (support_for(each).optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) != 0;
  };
  if (depth_formats_.fit(format, holds_depth)) return;

  const VkFormatProperties support = support_for(format);
  if ((support.linearTilingFeatures | support.optimalTilingFeatures | support.bufferFeatures) == 0) {
    lacking_.push_back(format::name_of(format));
  }
}

bool DeviceSupport::knows(const format::Struct& type) const {
  return std::ranges::any_of(format::split_providers(type.providers), [&](std::string_view name) {
    const uint32_t version = format::core_version(name);
    return version != 0 ? version <= properties_.apiVersion : offers(offered_, name);
  });
}

std::vector<uint64_t> DeviceSupport::offered_features(const format::Struct& type) const {
  std::vector<uint64_t> answer(type.size / sizeof(uint64_t) + 1);
  format::store(answer.data(), type.structure_type);
  VkPhysicalDeviceFeatures2 query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, answer.data()};
  if (knows(type)) instance_.table.vkGetPhysicalDeviceFeatures2(physical_, &query);
  return answer;
}

bool DeviceSupport::has_feature(std::string_view name) const {
  const auto is_set = [](const void* structure, const format::Member& member) {
    return format::load<VkBool32>(static_cast<const std::byte*>(structure) + member.offset) != VK_FALSE;
  };
  if (const format::Member* basic = features2_type().find("features")->structure->find(name)) {
    VkPhysicalDeviceFeatures offered{};
    instance_.table.vkGetPhysicalDeviceFeatures(physical_, &offered);
    return is_set(&offered, *basic);
  }
  return std::ranges::any_of(format::kChainedStructs, [&](const format::Struct* type) {
    const format::Member* member = is_feature_structure(*type) ? type->find(name) : nullptr;
    return member && is_set(offered_features(*type).data(), *member);
  });
}

void DeviceSupport::fit_features(VkDeviceCreateInfo& info) {
  format::remove_from_chain_if(info, [&](VkBaseOutStructure& link) { return !fit_chained(link); });

  const auto* chained = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext);
  if (!chained && !info.pEnabledFeatures) info.pEnabledFeatures = &features_;
  VkPhysicalDeviceFeatures& wanted = *format::editable(chained ? &chained->features : info.pEnabledFeatures);

  VkPhysicalDeviceFeatures offered{};
  instance_.table.vkGetPhysicalDeviceFeatures(physical_, &offered);
  limit_features(*features2_type().find("features")->structure, &wanted, &offered);
  for (const auto feature : used_features_) wanted.*feature = offered.*feature;
  counts_precisely_ = wanted.occlusionQueryPrecise;
  // It costs the executor its huge pages.
  if (!binds_sparsely_ && extensions_.contains(kReplayExtension)) wanted.sparseBinding = VK_FALSE;
}

// Returns false if the device knows nothing of the structure.
bool DeviceSupport::fit_chained(VkBaseOutStructure& link) {
  const format::Struct& type = *format::find_chained(link.sType);
  if (&type == &features2_type()) return true;

  const bool is_known = knows(type);
  // Its callback was in the recorded process.
  if (link.sType == VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT) return false;
  if (!is_feature_structure(type)) return is_known;

  std::vector<uint64_t> answer = offered_features(type);
  limit_features(type, &link, answer.data());

  const format::Member* addresses = type.find("bufferDeviceAddress");
  const format::Member* replayable = type.find("bufferDeviceAddressCaptureReplay");
  const auto flag = [](void* object, const format::Member* member) -> VkBool32& {
    return *reinterpret_cast<VkBool32*>(static_cast<std::byte*>(object) + member->offset);
  };
  const bool is_core_form = link.sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES_EXT;
  if (is_same_driver_ && is_core_form && replayable && flag(&link, addresses) && flag(answer.data(), replayable)) {
    flag(&link, replayable) = VK_TRUE;
    replays_addresses_ = true;
  }
  return is_known;
}

void DeviceSupport::limit_features(const format::Struct& type, void* wanted, const void* offered) {
  for (const format::Member& member : type.members) {
    std::byte* flag = static_cast<std::byte*>(wanted) + member.offset;
    if (member.kind != format::Kind::kBool || !format::load<VkBool32>(flag)) continue;
    if (format::load<VkBool32>(static_cast<const std::byte*>(offered) + member.offset)) continue;

    format::store<VkBool32>(flag, VK_FALSE);
    if (has_unseen_use(type, member.name)) dropped_features_.emplace_back(member.name);
  }
}

}  // namespace reprise::replayer
