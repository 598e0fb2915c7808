#include "tests/bugs/marked_line.h"

#include <fstream>
#include <stdexcept>
#include <vector>

namespace reprise::bugs_tests {

std::string marked_line(const std::string& path, const std::string& marker) {
  const std::string file = REPRISE_SOURCE_FOLDER "/" + path;
  std::ifstream source(file);

  std::vector<uint32_t> found;
  uint32_t number = 1;
  for (std::string line; std::getline(source, line); ++number) {
    if (line.ends_with("// " + marker)) found.push_back(number);
  }
  if (found.size() != 1) throw std::runtime_error(file + " must have one line that ends with: // " + marker);
  return place(file, found.front());
}

}  // namespace reprise::bugs_tests
