// From LLVM IR to code that can be called. Both functions throw Error, and may run on many threads at once.
#pragma once

#include <functional>
#include <string>

#include "executor/settings.h"

namespace reprise::executor::jit {

// Returns an object file that defines `name` as the routine that `generate` writes.
std::string compile(const std::string& name, Isa isa, const std::function<void()>& generate);

// Loads such a file for the rest of the process's life. Each name may be loaded once.
void* link(const std::string& name, const std::string& object);

}  // namespace reprise::executor::jit
