// Where the Vulkan loader looks for the manifests of drivers and layers, by its documentation for Linux.
#pragma once

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

namespace reprise::format {

// The list is separated by colons.
std::vector<std::filesystem::path> paths_in(std::string_view list);
std::vector<std::filesystem::path> paths_in_variable(const char* name);

// `kind` is "icd.d", "implicit_layer.d" or "explicit_layer.d".
std::vector<std::filesystem::path> loader_folders(const char* kind);

// Each place is a manifest, or a folder of them.
std::vector<std::filesystem::path> manifests_in(std::span<const std::filesystem::path> places);

}  // namespace reprise::format
