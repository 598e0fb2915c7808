#include "format/spool/trigger.h"

#include <csignal>
#include <fstream>
#include <map>
#include <sstream>

#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/error.h"

namespace reprise::cli {
namespace {

namespace fs = std::filesystem;

// The process and all below it, so that the id of a launcher or of `reprise record` does as well as the game's.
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

}  // namespace

int trigger(const TriggerOptions& options) {
  if (kill(static_cast<pid_t>(options.process_id), 0) != 0 && errno == ESRCH)
    throw Error("there is no process {}; give the id that 'reprise record --wait' printed", options.process_id);

  bool has_found = false;
  for (const uint32_t process_id : family_of(options.process_id)) {
    const std::optional<format::Triggered> answer = format::pull_trigger_of(process_id);
    if (!answer) continue;

    print(fmt::format("process {} {} capturing at the end of its frame\n", process_id,
                      answer == format::Triggered::kStarts ? "starts" : "stops"));
    has_found = true;
  }
  if (has_found) return kFine;

  throw Error(
      "process {} is not waiting to be recorded; start it with 'reprise record --wait' as this user, and let it make "
      "its Vulkan device first",
      options.process_id);
}

}  // namespace reprise::cli
