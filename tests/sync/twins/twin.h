// A twin is a small Vulkan program in two versions: a bad one with one planted fault, and a good one without it.
// `reprise-twin NAME good|bad` runs one. What `reprise check` must say of each is in tests/sync/twins_test.cpp.
#pragma once

#include <string_view>

#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {

using Twin = void (*)(Scenario& s, Commands& c, bool good);

// Adds a twin to the program's list during static initialization.
struct Registration {
  Registration(std::string_view name, Output output, Twin twin);
};

// Begins the definition of a twin. `c` is for the first graphics queue, and is submitted at the end if still recording.
#define REPRISE_TWIN_WITH(name, output)                        \
  void name(Scenario& s, Commands& c, bool good);              \
  const Registration name##_registration(#name, output, name); \
  void name([[maybe_unused]] Scenario& s, [[maybe_unused]] Commands& c, bool good)

#define REPRISE_TWIN(name) REPRISE_TWIN_WITH(name, Output::kNone)
#define REPRISE_PRESENTING_TWIN(name) REPRISE_TWIN_WITH(name, Output::kSwapchain)

}  // namespace reprise::sync
