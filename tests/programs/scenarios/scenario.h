// A scenario is a small Vulkan program that checks its own results. `reprise-scenario NAME` runs one.
#pragma once

#include <string_view>

namespace reprise::scenarios {

// Adds a scenario to the program's list during static initialization.
struct Registration {
  Registration(std::string_view name, void (*run)());
};

// Begins the definition of the scenario `name`.
#define REPRISE_SCENARIO(name)                         \
  void name();                                         \
  const Registration name##_registration(#name, name); \
  void name()

}  // namespace reprise::scenarios
