#include <cstdio>
#include <map>
#include <string>

#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

auto& registered() {
  static std::map<std::string, void (*)(), std::less<>> scenarios;
  return scenarios;
}

}  // namespace

Registration::Registration(std::string_view name, void (*run)()) {
  registered().emplace(name, run);
}

}  // namespace reprise::scenarios

int main(int argc, char** argv) {
  const auto& scenarios = reprise::scenarios::registered();
  const std::string_view request = argc > 1 ? argv[1] : "";

  if (request == "--list") {
    for (const auto& [name, run] : scenarios) std::puts(name.c_str());
    return 0;
  }

  const auto found = scenarios.find(request);
  if (found == scenarios.end()) {
    std::fputs("usage: reprise-scenario NAME\n       reprise-scenario --list\n", stderr);
    return 2;
  }

  found->second();
  return 0;
}
