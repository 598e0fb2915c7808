// Windows that cover the panes.
#pragma once

#include <filesystem>

#include "viewer/ui/widgets.h"

namespace reprise::viewer {

// Draws the list of keys for as long as `is_open`, which it clears when it is dismissed.
void draw_help(bool& is_open);

class OpenDialog {
 public:
  // In the folder of this file, or else the current one.
  void open(const std::filesystem::path& near);
  void close() { is_open_ = false; }
  bool is_open() const { return is_open_; }

  // Returns the file once one is chosen.
  std::optional<std::filesystem::path> draw();

 private:
  struct Entry {
    auto operator<=>(const Entry&) const = default;  // NOLINT(modernize-use-nullptr)

    bool is_file;
    std::string name;
    uint64_t size;
  };

  // Enters it if it is a folder.
  std::optional<std::filesystem::path> choose(const std::filesystem::path& path);
  void list();

  bool is_open_ = false;
  bool lists_all_ = false;
  std::filesystem::path folder_;
  std::string typed_;
  std::string problem_;
  std::vector<Entry> entries_;
  RowList rows_;
};

}  // namespace reprise::viewer
