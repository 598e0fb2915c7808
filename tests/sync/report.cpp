#include "tests/sync/report.h"

#include <nlohmann/json.hpp>

#include "tests/support/files.h"

namespace reprise::sync {
namespace {

using namespace support;

Site parse_site(const Json& site) {
  if (site.is_null()) return {};
  return {site.at("call"), site.at("name"), site.at("labels")};
}

Finding parse_finding(const Json& json) {
  Finding finding{
      .id = json.at("id"),
      .kind = json.at("kind"),
      .severity = json.at("severity"),
      .certainty = json.at("certainty"),
      .count = json.at("count"),
      .frame = json.at("frame"),
      .first = parse_site(json.at("first")),
      .second = parse_site(json.at("second")),
      .why = json.at("why"),
      .fix = json.at("fix").at("text"),
      .edit_count = json.at("fix").at("edits").size(),
  };

  if (const Json& resource = json.at("resource"); !resource.is_null()) {
    if (resource.at("name").is_string()) finding.resource = resource.at("name");
    finding.offset = resource.value("offset", uint64_t{0});
    finding.size = resource.value("size", uint64_t{0});
    finding.mip = resource.value("mip", uint64_t{0});
  }
  return finding;
}

std::ostream& operator<<(std::ostream& stream, const Site& site) {
  stream << site.call << ' ' << site.name;
  for (const std::string& label : site.labels) stream << " in " << label;
  return stream;
}

// The text of the first member with that key, or nothing. A dump is too long to parse whole without optimization.
std::string text_of(const std::string& line, const std::string& key) {
  const std::string opening = '"' + key + "\":\"";
  const size_t found = line.find(opening);
  if (found == std::string::npos) return {};

  const size_t start = found + opening.size();
  return line.substr(start, line.find('"', start) - start);
}

}  // namespace

bool Finding::is_hazard() const {
  return kind == "read-after-write" || kind == "write-after-read" || kind == "write-after-write";
}

std::vector<Finding> Report::faults() const {
  std::vector<Finding> faults = findings;
  std::erase_if(faults, [](const Finding& finding) { return finding.is_advice(); });
  return faults;
}

std::ostream& operator<<(std::ostream& stream, const Finding& finding) {
  return stream << finding.certainty << ' ' << finding.severity << ' ' << finding.kind << " on \"" << finding.resource
                << "\", from " << finding.first << " to " << finding.second << "\n    why: " << finding.why
                << "\n    fix: " << finding.fix;
}

std::ostream& operator<<(std::ostream& stream, const Report& report) {
  for (const Finding& finding : report.findings) stream << "  " << finding << '\n';
  return stream;
}

uint32_t number_from(const char* variable, uint32_t otherwise) {
  const char* text = std::getenv(variable);
  return text != nullptr ? std::stoul(text) : otherwise;
}

Arguments twin(const std::string& name, bool good) {
  return {REPRISE_TWIN_PROGRAM, name, good ? "good" : "bad"};
}

Capture record(const std::string& path, const Arguments& program) {
  Capture capture(path);
  output_of(capture.record_command(program, {"--driver", "executor"}, {{"REPRISE_CACHE", REPRISE_SHADER_CACHE}}));
  return capture;
}

Capture record_with_contents(const std::string& path, const Arguments& program) {
  return record(path, Arguments{"env", "REPRISE_TEST_CONTENTS=1"} + program);
}

Report check(const Capture& capture, const Arguments& options) {
  const Outcome outcome = run({reprise({"check", capture.path(), "--json"}) + options});
  if (outcome.status != 0 && outcome.status != 1) {
    throw std::runtime_error(outcome.command + " ended with " + std::to_string(outcome.status) + ": " + outcome.err);
  }

  const Json json = Json::parse(outcome.out);
  Report report{.json = outcome.out, .status = outcome.status, .unchecked = json.at("unchecked")};
  for (const Json& finding : json.at("findings")) report.findings.push_back(parse_finding(finding));
  return report;
}

std::map<uint64_t, Call> list_calls(const Capture& capture) {
  const std::string opening = "{\"call\":";
  std::map<uint64_t, Call> calls;
  std::string label;
  for (const std::string& line : split_lines(output_of({reprise({"dump", capture.path()})}))) {
    if (!line.starts_with(opening)) continue;

    const std::string name = text_of(line, "name");
    if (name == "vkCmdBeginDebugUtilsLabelEXT") label = text_of(line, "pLabelName");
    calls[std::stoull(line.substr(opening.size()))] = {name, label};
  }
  return calls;
}

}  // namespace reprise::sync
