// Fits a recorded vkCreateDevice to the device that replays it.
#pragma once

#include "format/file/capture.h"
#include "replayer/live.h"

namespace reprise::replayer {

// The whole answer of a two-call query.
template <class T, class Function, class... Parameters>
std::vector<T> list(Function function, Parameters... parameters) {
  uint32_t count = 0;
  function(parameters..., &count, nullptr);
  std::vector<T> values(count);
  function(parameters..., &count, values.data());
  values.resize(std::min<size_t>(count, values.size()));
  return values;
}

bool offers(std::span<const VkExtensionProperties> extensions, std::string_view name);

// The same model of device, and the same build of its driver.
bool is_same_driver(const VkPhysicalDeviceProperties& recorded, const VkPhysicalDeviceProperties& offered);

class DeviceSupport {
 public:
  DeviceSupport(const LiveInstance& instance, const state::Device& recorded);

  // Edits the decoded `info`, which then points into this object. It enables what the capture uses and drops what the
  // device lacks. Throws Error, naming all that is both used and lacking.
  void fit(VkDeviceCreateInfo& info, std::span<const format::Requirement> requirements);

  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  // What the program enabled and the device lacks. Nothing shows whether it was used.
  const std::vector<std::string>& dropped_features() const { return dropped_features_; }
  const DepthFormats& depth_formats() const { return depth_formats_; }
  bool replays_addresses() const { return replays_addresses_; }
  bool counts_precisely() const { return counts_precisely_; }
  bool enables(std::string_view extension) const { return extensions_.contains(extension); }
  const Permissions& permissions() const { return permissions_; }

 private:
  bool is_enabled(std::string_view provider) const;
  void require(const format::Requirement& requirement);
  void require_provider(const format::Requirement& requirement);
  void require_format(VkFormat format);
  bool knows(const format::Struct& type) const;
  // A structure of features as the device fills it in, or zeros if the device does not know it.
  std::vector<uint64_t> offered_features(const format::Struct& type) const;
  bool has_feature(std::string_view name) const;
  void fit_features(VkDeviceCreateInfo& info);
  void limit_features(const format::Struct& type, void* wanted, const void* offered);
  bool fit_chained(VkBaseOutStructure& link);

  const LiveInstance& instance_;
  const state::Device& recorded_;
  VkPhysicalDevice physical_;
  VkPhysicalDeviceProperties properties_{};
  std::vector<VkExtensionProperties> offered_;
  bool is_same_driver_;
  bool binds_sparsely_ = false;

  std::set<std::string, std::less<>> extensions_;
  std::vector<const char*> extension_names_;
  VkPhysicalDeviceFeatures features_{};
  bool counts_precisely_ = false;
  std::vector<VkBool32 VkPhysicalDeviceFeatures::*> used_features_;
  std::vector<std::string> lacking_;
  std::vector<std::string> dropped_features_;
  DepthFormats depth_formats_;
  bool replays_addresses_ = false;
  Permissions permissions_;
};

}  // namespace reprise::replayer
