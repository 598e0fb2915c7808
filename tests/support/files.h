// Files and folders for one test. Failures are exceptions, which GoogleTest reports.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace reprise::support {

std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view contents);

// The names in a folder, sorted.
std::vector<std::string> list_folder(const std::string& path);

std::vector<std::string> split_lines(std::string_view text);

// A little-endian field of a binary file.
template <typename T>
T field_at(std::string_view contents, size_t offset) {
  T value{};
  contents.copy(reinterpret_cast<char*>(&value), sizeof(T), offset);
  return value;
}

// A new, empty folder. It is removed with this object, unless REPRISE_TEST_KEEP is set.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const;

  // Returns the new folder's path.
  std::string make_folder(std::string_view name) const;

 private:
  std::string path_;
};

}  // namespace reprise::support
