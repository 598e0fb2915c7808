#pragma once

#include <functional>
#include <string>

#include "executor/settings.h"

namespace reprise::executor::jit {

// Returns an object file that defines `name` as the routine that `generate` writes. Throws Error. It may run on many
// threads at once.
std::string compile(const std::string& name, Isa isa, const std::function<void()>& generate);

}  // namespace reprise::executor::jit
