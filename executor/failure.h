#pragma once

#include <string_view>

#include "format/api/vulkan.h"
#include "format/error.h"

namespace reprise::executor {

// Ends a call with one of its specified result codes, which says enough. What needs words is an Error.
struct Failure {
  VkResult result;
};

// For a program that breaks a rule of the specification, where going on would not be safe.
template <class... Values>
Error invalid(fmt::format_string<Values...> text, Values&&... values) {
  return Error("{}; check the program with the validation layers", fmt::format(text, std::forward<Values>(values)...));
}

// Writes one line to standard error.
void report(std::string_view message);

// Reports the exception being handled, if it has a message, and returns its result code. `place` may name a call.
VkResult result_of_exception(VkResult for_errors, std::string_view place = {});

}  // namespace reprise::executor
