#include "viewer/ui/fonts.h"

#include <fmt/core.h>
#include <fontconfig/fontconfig.h>
#include <imgui.h>
#include <imgui_freetype.h>
#include <unistd.h>

#include <cmath>

#include "format/text/escape.h"

namespace reprise::viewer {
namespace {

constexpr const char* kPatterns[] = {"DejaVu Sans,sans-serif", "DejaVu Sans,sans-serif:bold",
                                     "DejaVu Sans Mono,monospace"};
constexpr float kSize = 14;

// Latin-1, and the viewer's own punctuation, arrows and marks.
constexpr ImWchar kOwnRanges[] = {0x20,   0xff,   0x2013, 0x2026, 0x2190, 0x2193, 0x2502,
                                  0x2502, 0x25a0, 0x25cf, 0x2713, 0x2716, 0};

// With a `character`, only a font that has it.
Fonts::File find_font(const char* name, char32_t character = ' ') {
  FcPattern* pattern = FcNameParse(reinterpret_cast<const FcChar8*>(name));
  FcCharSet* wanted = FcCharSetCreate();
  FcCharSetAddChar(wanted, character);
  FcPatternAddCharSet(pattern, FC_CHARSET, wanted);
  FcPatternAddBool(pattern, FC_OUTLINE, FcTrue);
  FcConfigSubstitute(nullptr, pattern, FcMatchPattern);
  FcDefaultSubstitute(pattern);

  Fonts::File file;
  FcResult result;
  if (FcPattern* match = FcFontMatch(nullptr, pattern, &result)) {
    FcChar8* path = nullptr;
    FcCharSet* present = nullptr;
    FcBool is_outline = FcFalse;
    FcPatternGetString(match, FC_FILE, 0, &path);
    FcPatternGetInteger(match, FC_INDEX, 0, &file.index);
    FcPatternGetCharSet(match, FC_CHARSET, 0, &present);
    FcPatternGetBool(match, FC_OUTLINE, 0, &is_outline);
    if (path && is_outline && present && FcCharSetHasChar(present, character))
      file.path = reinterpret_cast<const char*>(path);
    FcPatternDestroy(match);
  }
  FcCharSetDestroy(wanted);
  FcPatternDestroy(pattern);
  return access(file.path.c_str(), R_OK) == 0 ? file : Fonts::File();
}

void add_font(const Fonts::File& file, float size, const ImWchar* ranges, bool is_merged) {
  ImFontConfig config;
  config.FontNo = file.index;
  config.SizePixels = size;
  config.MergeMode = is_merged;
  config.PixelSnapH = true;
  config.FontBuilderFlags = ImGuiFreeTypeBuilderFlags_LightHinting;
  if (file.path.empty()) {
    ImGui::GetIO().Fonts->AddFontDefault(&config);
  } else {
    ImGui::GetIO().Fonts->AddFontFromFileTTF(file.path.c_str(), size, &config, ranges);
  }
}

}  // namespace

Fonts::Fonts() {
  for (size_t face = 0; face < std::size(faces_); ++face) faces_[face] = find_font(kPatterns[face]);
  ImGui::GetIO().UserData = this;
}

void Fonts::update(float scale) {
  if (!is_stale_ && scale == scale_) return;
  is_stale_ = false;
  scale_ = scale;

  std::map<File, std::vector<ImWchar>> extra_ranges;
  for (const auto& [character, file] : extras_) {
    if (!file.path.empty()) extra_ranges[file].insert(extra_ranges[file].end(), 2, character);
  }
  for (auto& [file, ranges] : extra_ranges) ranges.push_back(0);

  ImFontAtlas& atlas = *ImGui::GetIO().Fonts;
  atlas.Clear();
  atlas.FontBuilderIO = ImGuiFreeType::GetBuilderForFreeType();
  const float size = std::round(kSize * scale);
  for (const File& face : faces_) {
    add_font(face, size, kOwnRanges, false);
    for (const auto& [file, ranges] : extra_ranges) add_font(file, size, ranges.data(), true);
  }

  unsigned char* pixels = nullptr;
  int width = 0;
  int height = 0;
  atlas.GetTexDataAsRGBA32(&pixels, &width, &height);
  atlas_.set(width, height, {pixels, pixels + 4 * width * height});
  atlas.SetTexID(&atlas_);
}

bool Fonts::ask_for(char32_t character) {
  // With this many the atlas still fits in a texture at the largest zoom.
  constexpr size_t kMostExtras = 2000;

  if (character <= 0xff) return true;
  if (character > IM_UNICODE_CODEPOINT_MAX) return false;
  if (!extras_.contains(character)) {
    if (extras_.size() == kMostExtras) return false;
    extras_[character] = find_font(kPatterns[0], character);
    is_stale_ = true;
  }
  return !extras_[character].path.empty();
}

ImFont* font_of(Face face) {
  return ImGui::GetIO().Fonts->Fonts[static_cast<int>(face)];
}

std::string shown(std::string_view raw) {
  Fonts& fonts = *static_cast<Fonts*>(ImGui::GetIO().UserData);
  const std::string valid = format::printable(raw);

  std::string text;
  for (size_t i = 0; i < valid.size();) {
    const size_t length = utf8_length(valid[i]);
    char32_t character = valid[i] & (length == 1 ? 0x7f : 0xff >> (length + 1));
    for (size_t next = 1; next < length; ++next) character = character << 6 | (valid[i + next] & 0x3f);

    if (fonts.ask_for(character)) {
      text.append(valid, i, length);
    } else {
      text += fmt::format("\\u{{{:x}}}", static_cast<uint32_t>(character));
    }
    i += length;
  }
  return text;
}

// The atlas has nothing beyond 16 bits.
void append_utf8(std::string& out, char32_t character) {
  if (character < 0x80) {
    out += static_cast<char>(character);
    return;
  }
  if (character < 0x800) {
    out += static_cast<char>(0xc0 | character >> 6);
  } else {
    out += static_cast<char>(0xe0 | character >> 12);
    out += static_cast<char>(0x80 | (character >> 6 & 0x3f));
  }
  out += static_cast<char>(0x80 | (character & 0x3f));
}

}  // namespace reprise::viewer
