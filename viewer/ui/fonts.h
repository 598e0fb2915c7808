// The system's fonts, in an atlas that gains the characters which a capture's names turn out to need.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "viewer/ui/texture.h"

struct ImFont;

namespace reprise::viewer {

enum class Face { kPlain, kBold, kCode };

// There is one for each of Dear ImGui's contexts.
class Fonts {
 public:
  struct File {
    auto operator<=>(const File&) const = default;  // NOLINT(modernize-use-nullptr)

    std::string path;  // empty if there is none
    int index = 0;
  };

  Fonts();
  Fonts(const Fonts&) = delete;

  // Between frames.
  void update(float scale);
  bool is_stale() const { return is_stale_; }

  // Whether some font has it. If so, the atlas does after the next update.
  bool ask_for(char32_t character);

 private:
  File faces_[3];
  std::map<char32_t, File> extras_;
  float scale_ = 0;
  bool is_stale_ = true;
  Texture atlas_;
};

ImFont* font_of(Face face);

// Text from a capture, fit to draw. What is not printable, or is in no font, becomes an escape.
std::string shown(std::string_view raw);

void append_utf8(std::string& out, char32_t character);
// Of the character that starts with this byte.
inline size_t utf8_length(char first) {
  const auto byte = static_cast<unsigned char>(first);
  return 1 + (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
}

}  // namespace reprise::viewer
