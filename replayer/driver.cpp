#include "replayer/driver.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>

#include "format/api/executor_extension.h"
#include "format/file/loader_folders.h"
#include "format/text/escape.h"
#include "replayer/fit/device_support.h"

namespace reprise::replayer {
namespace {

namespace fs = std::filesystem;

constexpr const char* kExecutorManifest = "driver/reprise_executor.json";

fs::path in_share(const char* path) {
  return fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "share/reprise" / path;
}

std::string variable(const char* name) {
  return std::string(format::or_empty(std::getenv(name)));
}

// An empty value removes it.
void set_variable(const char* name, const std::string& value) {
  value.empty() ? unsetenv(name) : setenv(name, value.c_str(), 1);
}

// What a variable was before any driver was selected.
const std::string& as_given(const char* name) {
  static std::mutex mutex;
  static std::map<std::string, std::string> values;

  const std::lock_guard lock(mutex);
  return values.try_emplace(name, variable(name)).first->second;
}

}  // namespace

fs::path own_file(const char* what, const char* path_in_share) {
  fs::path file = in_share(path_in_share);
  if (!fs::exists(file)) {
    throw Error("{} is not in '{}'; build or install Reprise again", what,
                format::printable(file.parent_path().string()));
  }
  return file;
}

void check_driver(const std::string& driver) {
  std::error_code ignored;
  if (driver != kSystem && driver != kExecutor && !fs::is_regular_file(driver, ignored)) {
    throw Error(
        "there is no driver manifest at '{}'; give --driver 'executor', 'system' or a file such as those in "
        "/usr/share/vulkan/icd.d",
        format::printable(driver));
  }
}

void select_driver(const std::string& driver) {
  check_driver(driver);

  for (const char* name : kDriverVariables) {
    const std::string& given = as_given(name);
    set_variable(name, driver == kSystem ? given : "");
  }
  if (driver == kSystem) return;

  // Mesa's layer for choosing among devices takes milliseconds to look for GPUs, and the executor is one device.
  set_variable("NODEVICE_SELECT", driver == kExecutor ? "1" : as_given("NODEVICE_SELECT"));

  const fs::path manifest = driver == kExecutor ? own_file("the executor", kExecutorManifest) : fs::absolute(driver);
  set_variable("VK_DRIVER_FILES", manifest);
  set_variable("VK_ICD_FILENAMES", manifest);
}

bool is_executor_selected() {
  return fs::path(variable("VK_DRIVER_FILES")).filename() == fs::path(kExecutorManifest).filename();
}

bool has_system_driver() {
  const std::string chosen = as_given(as_given("VK_DRIVER_FILES").empty() ? "VK_ICD_FILENAMES" : "VK_DRIVER_FILES");
  if (!chosen.empty()) return !format::manifests_in(format::paths_in(chosen)).empty();

  return !format::manifests_in(format::paths_in_variable("VK_ADD_DRIVER_FILES")).empty() ||
         !format::manifests_in(format::loader_folders("icd.d")).empty();
}

bool has_recording_device(const format::Capture& capture) {
  const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  VkInstance instance = VK_NULL_HANDLE;
  if (vkCreateInstance(&info, nullptr, &instance) != VK_SUCCESS) return false;

  bool is_found = false;
  for (VkPhysicalDevice device : list<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance)) {
    VkPhysicalDeviceProperties offered{};
    vkGetPhysicalDeviceProperties(device, &offered);
    for (const format::DeviceDescription& recorded : elements(capture.header().devices, capture.header().device_count))
      is_found |= is_same_driver(recorded.properties, offered);
  }
  vkDestroyInstance(instance, nullptr);
  return is_found;
}

const char* recording_driver(const format::Capture& capture) {
  const auto devices = elements(capture.header().devices, capture.header().device_count);
  const auto is_executor = [](const format::DeviceDescription& device) {
    return device.properties.vendorID == kExecutorVendorId;
  };
  return !devices.empty() && std::all_of(devices.begin(), devices.end(), is_executor) ? kExecutor : kSystem;
}

}  // namespace reprise::replayer
