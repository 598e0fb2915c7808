#include "format/api/dispatch_table.h"

#include "format/api/catalog.h"
#include "format/error.h"

namespace reprise::format {

bool Enabled::has(std::string_view provider) const {
  const uint32_t core = core_version(provider);
  return core != 0 ? core <= version : extensions.contains(provider);
}

Enabled Enabled::of(const VkInstanceCreateInfo& info) {
  const auto names = elements(info.ppEnabledExtensionNames, info.enabledExtensionCount);
  const uint32_t version = info.pApplicationInfo ? info.pApplicationInfo->apiVersion : 0;
  return {std::max(version, VK_API_VERSION_1_0), {names.begin(), names.end()}};
}

Enabled Enabled::with(const VkDeviceCreateInfo& info, uint32_t device_version) const {
  const auto names = elements(info.ppEnabledExtensionNames, info.enabledExtensionCount);
  Enabled device{std::min(version, device_version), extensions};
  device.extensions.insert(names.begin(), names.end());
  return device;
}

void DispatchTable::load(const Enabled& enabled, const Resolver& resolve) {
  for (const RecordType& type : kRecordTypes) {
    if (type.names.empty()) continue;

    PFN_vkVoidFunction function = nullptr;
    for (const CommandName& alias : type.names) {
      if (!function && enabled.has(alias.provider)) function = resolve(type, alias.name);
    }
    // Programs call what they did not enable, and the physical-device commands of device extensions need no enabling.
    for (const CommandName& alias : type.names) {
      if (!function) function = resolve(type, alias.name);
    }
    functions_[static_cast<size_t>(type.id)] = function;
  }
}

void check(VkResult result, std::string_view action) {
  if (result < 0) throw Error("cannot {}: the driver returned {}", action, name_of(result));
}

}  // namespace reprise::format
