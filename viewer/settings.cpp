#include "viewer/settings.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "format/text/escape.h"

namespace reprise::viewer {
namespace {

namespace fs = std::filesystem;

// Empty for a user with no home.
fs::path settings_file() {
  const fs::path folder = format::or_empty(std::getenv("XDG_CONFIG_HOME"));
  if (!folder.empty()) return folder / "reprise/viewer.conf";

  const fs::path home = format::or_empty(std::getenv("HOME"));
  return home.empty() ? home : home / ".config/reprise/viewer.conf";
}

template <class Owner, class Visit>
void for_each_setting(Owner& settings, Visit visit) {
  visit("width", settings.width, Settings::kLeastWidth, 16384);
  visit("height", settings.height, Settings::kLeastHeight, 16384);
  visit("zoom", settings.zoom, Settings::kLeastZoom, Settings::kMostZoom);
  visit("left", settings.left, Settings::kLeastShare, Settings::kMostShare);
  visit("commands", settings.commands, Settings::kLeastShare, Settings::kMostShare);
  visit("timeline", settings.timeline, Settings::kLeastShare, Settings::kMostShare);
  visit("middle", settings.middle, Settings::kLeastShare, Settings::kMostShare);
}

}  // namespace

Settings Settings::load() {
  Settings settings;
  std::ifstream file(settings_file());
  std::string key;
  for (float value = 0; file >> key >> value;) {
    for_each_setting(settings, [&](const char* name, auto& setting, float least, float most) {
      if (key == name && value >= least && value <= most) setting = value;
    });
  }
  return settings;
}

void Settings::save() const {
  std::error_code ignored;
  fs::create_directories(settings_file().parent_path(), ignored);
  std::ofstream file(settings_file());
  for_each_setting(*this, [&](const char* name, auto value, float, float) { file << name << ' ' << value << '\n'; });
}

}  // namespace reprise::viewer
