#pragma once

#include <cstdint>
#include <string>

namespace reprise::bugs_tests {

inline std::string place(const std::string& file, uint32_t line) {
  return file + ":" + std::to_string(line);
}

// The `place` of the one line of a source file that ends with the comment `marker`. The path is from the project's
// root.
std::string marked_line(const std::string& path, const std::string& marker);

}  // namespace reprise::bugs_tests
