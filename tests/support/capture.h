// A capture file, seen only through the `reprise` command.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "tests/support/programs.h"

namespace reprise::support {

using Json = nlohmann::json;

class Capture {
 public:
  // `setting` goes into every recording and replay.
  explicit Capture(std::string path, Environment setting = {}) : path_(std::move(path)), setting_(std::move(setting)) {}

  const std::string& path() const { return path_; }
  const Environment& setting() const { return setting_; }

  Command record_command(const Arguments& program, const Arguments& options = {},
                         const Environment& environment = {}) const;
  Outcome record(const Arguments& program, const Arguments& options = {}, const Environment& environment = {}) const;
  // On the system's driver, which is lavapipe unless the setting has another.
  Outcome replay(const Arguments& options = {}, const Environment& environment = {}) const;
  Outcome replay_on_executor(const Arguments& options = {}, const Environment& environment = {}) const;

  // The rest throw if the command fails, or prints anything that is not JSON.
  Json info() const;
  // An array of the lines.
  Json dump(const Arguments& options = {}) const;
  // The lines of `dump --all` for one command, such as "vkCmdDraw", or one other record, such as "MemoryWrite".
  Json find(std::string_view name) const;

 private:
  std::string path_;
  Environment setting_;
};

}  // namespace reprise::support
