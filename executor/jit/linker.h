#pragma once

#include <string_view>

namespace reprise::executor::jit {

// Loads an object file that `compile` has made, for the rest of the process's life, and gives the address of the
// routine in it. Throws Error. It may run on many threads at once.
void* link(std::string_view name, std::string_view object);

}  // namespace reprise::executor::jit
