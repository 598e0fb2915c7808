#pragma once

#include <map>
#include <optional>

#include "analysis/stacks/call_stacks.h"
#include "analysis/stacks/debug_info.h"

namespace reprise::analysis {

// What this machine has of one module of a recorded program. A file counts only if it has the recorded build id.
class ModuleFiles {
 public:
  ModuleFiles(std::string path, const BuildId& build_id);

  // Why it has no lines and what to do about that, or nothing.
  const std::string& problem() const { return problem_; }

  // At least one frame, innermost first.
  const std::vector<SourceFrame>& frames_at(uint64_t offset);

 private:
  void find_debug_info(const BuildId& build_id);
  std::string symbol_at(uint64_t offset) const;

  std::string path_;
  std::optional<ElfFile> code_;
  std::optional<ElfFile> split_;  // a separate file of debug information
  std::optional<DebugInfo> debug_info_;
  std::string problem_;
  std::map<uint64_t, std::vector<SourceFrame>> frames_;
};

}  // namespace reprise::analysis
