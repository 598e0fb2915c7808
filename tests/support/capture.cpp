#include "tests/support/capture.h"

#include <nlohmann/json.hpp>

#include "tests/support/files.h"

namespace reprise::support {

Command Capture::record_command(const Arguments& program, const Arguments& options,
                                const Environment& environment) const {
  return {reprise({"record", "-o", path_}) + options + Arguments{"--"} + program, setting_ + environment};
}

Outcome Capture::record(const Arguments& program, const Arguments& options, const Environment& environment) const {
  return run(record_command(program, options, environment));
}

Outcome Capture::replay(const Arguments& options, const Environment& environment) const {
  return run({reprise({"replay", path_, "--driver", "system"}) + options, setting_ + environment});
}

Outcome Capture::replay_on_executor(const Arguments& options, const Environment& environment) const {
  return run({reprise({"replay", path_, "--driver", "executor"}) + options, environment});
}

Json Capture::info() const {
  return Json::parse(output_of({reprise({"info", path_, "--json"})}));
}

Json Capture::dump(const Arguments& options) const {
  Json lines = Json::array();
  for (const std::string& line : split_lines(output_of({reprise({"dump", path_}) + options}))) {
    lines.push_back(Json::parse(line));
  }
  return lines;
}

Json Capture::find(std::string_view name) const {
  Json found = Json::array();
  for (Json& line : dump({"--all"})) {
    if (line.value("name", line.value("record", "")) == name) found.push_back(std::move(line));
  }
  return found;
}

}  // namespace reprise::support
