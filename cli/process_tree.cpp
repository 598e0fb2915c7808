#include "cli/process_tree.h"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

namespace reprise::cli {

namespace fs = std::filesystem;

std::vector<uint32_t> family_of(uint32_t process_id) {
  std::multimap<uint32_t, uint32_t> children;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc", ignored)) {
    // "12 (any name) S 1 ..."
    std::string line;
    std::getline(std::ifstream(entry.path() / "stat"), line, '\0');
    const size_t name_end = line.rfind(')');
    if (name_end == std::string::npos || !std::isdigit(entry.path().filename().c_str()[0])) continue;

    char state = 0;
    uint32_t parent = 0;
    std::istringstream(line.substr(name_end + 1)) >> state >> parent;
    children.emplace(parent, std::stoul(line));
  }

  std::vector<uint32_t> family{process_id};
  for (size_t i = 0; i < family.size(); ++i) {
    while (const auto child = children.extract(family[i])) family.push_back(child.mapped());
  }
  return family;
}

std::string mapped_files(uint32_t process_id) {
  std::string text;
  std::getline(std::ifstream(fmt::format("/proc/{}/maps", process_id)), text, '\0');
  return text;
}

}  // namespace reprise::cli
