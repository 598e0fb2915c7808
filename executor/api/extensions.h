#pragma once

#include <set>
#include <string>

#include "format/api/executor_extension.h"

namespace reprise::executor {

constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION);

extern const std::span<const VkExtensionProperties> kInstanceExtensions;
extern const std::span<const VkExtensionProperties> kDeviceExtensions;

// Whether we have one of these versions and extensions, which are listed as in the registry's tables.
bool is_provided(std::string_view providers);

using ExtensionNames = std::set<std::string, std::less<>>;

// Fails with VK_ERROR_EXTENSION_NOT_PRESENT.
ExtensionNames enable_extensions(std::span<const char* const> wanted, std::span<const VkExtensionProperties> offered);

}  // namespace reprise::executor
