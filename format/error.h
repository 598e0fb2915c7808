#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

namespace reprise {

// Bad input, or a job that the machine cannot do. The message names the cause and the remedy, and is fit to print.
class Error : public std::runtime_error {
 public:
  template <class... Values>
  explicit Error(fmt::format_string<Values...> text, Values&&... values)
      : std::runtime_error(fmt::format(text, std::forward<Values>(values)...)) {}
};

// The text of an errno value.
inline std::string system_message(int number) {
  return std::generic_category().message(number);
}

}  // namespace reprise
