#pragma once

#include <filesystem>
#include <set>

#include "analysis/findings/finding.h"

namespace reprise::analysis {

// What `check --json` wrote, perhaps after an editor or a shell has saved it again.
struct FindingsFile {
  // Takes UTF-8 or UTF-16, with or without a byte order mark. Throws Error, which names the file and the line.
  static FindingsFile read(const std::filesystem::path& path);

  std::set<std::string> ids;
  std::vector<Edit> edits;
};

}  // namespace reprise::analysis
