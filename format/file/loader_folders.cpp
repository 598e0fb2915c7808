#include "format/file/loader_folders.h"

#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "format/text/escape.h"

namespace reprise::format {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name, const std::string& otherwise = {}) {
  const std::string_view value = or_empty(std::getenv(name));
  return value.empty() ? otherwise : std::string(value);
}

}  // namespace

std::vector<fs::path> paths_in(std::string_view list) {
  std::vector<fs::path> paths;
  std::istringstream entries{std::string(list)};
  for (std::string entry; std::getline(entries, entry, ':');) paths.emplace_back(entry);
  return paths;
}

std::vector<fs::path> paths_in_variable(const char* name) {
  return paths_in(variable(name));
}

std::vector<fs::path> loader_folders(const char* kind) {
  const std::string home = variable("HOME");
  std::vector<fs::path> folders = paths_in(fmt::format(
      "{}:{}:/etc:{}:{}", variable("XDG_CONFIG_HOME", home + "/.config"), variable("XDG_CONFIG_DIRS", "/etc/xdg"),
      variable("XDG_DATA_HOME", home + "/.local/share"), variable("XDG_DATA_DIRS", "/usr/local/share:/usr/share")));
  for (fs::path& folder : folders) folder = folder / "vulkan" / kind;
  return folders;
}

std::vector<fs::path> manifests_in(std::span<const fs::path> places) {
  std::vector<fs::path> manifests;
  std::error_code ignored;
  for (const fs::path& place : places) {
    if (fs::is_regular_file(place, ignored)) manifests.push_back(place);
    for (const fs::directory_entry& entry : fs::directory_iterator(place, ignored)) {
      if (entry.path().extension() == ".json" && entry.is_regular_file(ignored)) manifests.push_back(entry.path());
    }
  }
  return manifests;
}

}  // namespace reprise::format
