// Recording a program on the executor, and reading what `reprise check` says of it.
#pragma once

#include "tests/support/capture.h"

namespace reprise::sync {

// One of the two commands of a finding. Its call is 0 if there is none.
struct Site {
  uint64_t call = 0;
  std::string name;
  std::vector<std::string> labels;
};

struct Finding {
  bool is_error() const { return severity == "error"; }
  bool is_advice() const { return severity == "advice"; }
  bool is_hazard() const;

  std::string id;
  std::string kind;
  std::string severity;
  std::string certainty;
  uint64_t count = 0;
  uint64_t frame = 0;

  std::string resource;
  uint64_t offset = 0;
  uint64_t size = 0;
  uint64_t mip = 0;

  Site first;
  Site second;
  std::string why;
  std::string fix;
  size_t edit_count = 0;
};

struct Report {
  // Errors and warnings.
  std::vector<Finding> faults() const;

  std::string json;
  int status = 0;
  std::vector<Finding> findings;
  std::vector<std::string> unchecked;
};

std::ostream& operator<<(std::ostream& stream, const Finding& finding);
std::ostream& operator<<(std::ostream& stream, const Report& report);

// Of an environment variable.
uint32_t number_from(const char* variable, uint32_t otherwise);

support::Arguments twin(const std::string& name, bool good);

// These throw if the command cannot do its job.
support::Capture record(const std::string& path, const support::Arguments& program);
// See Scenario.
support::Capture record_with_contents(const std::string& path, const support::Arguments& program);
Report check(const support::Capture& capture, const support::Arguments& options = {});

struct Call {
  std::string name;
  std::string label;  // the last that was begun
};

// By call number.
std::map<uint64_t, Call> list_calls(const support::Capture& capture);

}  // namespace reprise::sync
