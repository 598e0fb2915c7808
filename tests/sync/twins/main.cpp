#include <cstdio>
#include <map>

#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

struct Entry {
  Output output;
  Twin twin;
};

auto& registered() {
  static std::map<std::string, Entry, std::less<>> twins;
  return twins;
}

void run(const Entry& entry, bool good) {
  Scenario scenario(entry.output);
  Commands commands = scenario.record();
  entry.twin(scenario, commands, good);
  if (commands.is_recording()) commands.submit();
}

}  // namespace

Registration::Registration(std::string_view name, Output output, Twin twin) {
  registered().emplace(name, Entry{output, twin});
}

}  // namespace reprise::sync

int main(int argc, char** argv) {
  const auto& twins = reprise::sync::registered();
  const std::string_view request = argc > 1 ? argv[1] : "";
  const std::string_view version = argc > 2 ? argv[2] : "";

  if (request == "--list") {
    for (const auto& [name, entry] : twins) std::puts(name.c_str());
    return 0;
  }

  const auto found = twins.find(request);
  if (found == twins.end() || (version != "good" && version != "bad")) {
    std::fputs("usage: reprise-twin NAME good|bad\n       reprise-twin --list\n", stderr);
    return 2;
  }

  reprise::sync::run(found->second, version == "good");
  return 0;
}
