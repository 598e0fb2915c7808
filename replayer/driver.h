// Which driver the Vulkan loader uses.
#pragma once

#include <filesystem>
#include <string>

#include "format/file/capture.h"

namespace reprise::replayer {

inline constexpr const char* kExecutor = "executor";
inline constexpr const char* kSystem = "system";

// A file of this Reprise's own, in the build tree or as it is installed. Throws Error if it is not there.
std::filesystem::path own_file(const char* what, const char* path_in_share);

// Throws Error unless it is kExecutor, kSystem or the path of a manifest.
void check_driver(const std::string& driver);

inline constexpr const char* kDriverVariables[] = {"VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_LOADER_DRIVERS_SELECT",
                                                   "VK_LOADER_DRIVERS_DISABLE", "NODEVICE_SELECT"};

// Makes the loader use one such driver for the instances that are made from now on, in child processes too. It sets
// kDriverVariables, so no other thread may be reading the environment.
void select_driver(const std::string& driver);

// Whether the executor is the one driver that the loader has been given.
bool is_executor_selected();

// Whether the loader would find any driver's manifest. No driver is loaded to tell.
bool has_system_driver();

// Whether the selected driver has the very device and version that recorded the capture.
bool has_recording_device(const format::Capture& capture);

// kExecutor or kSystem.
const char* recording_driver(const format::Capture& capture);

}  // namespace reprise::replayer
