#include "viewer/ui/drawn_text.h"

#include <fmt/core.h>
#include <imgui.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <map>

#include "viewer/ui/fonts.h"

namespace reprise::viewer {
namespace {

struct Glyph {
  const ImFont* font;
  const ImFontGlyph* shape;
};

// A child window is named "Parent/Child_1234ABCD". The panes are the children of the top window.
std::string pane_of(const ImDrawList& list) {
  const std::string name = list._OwnerName ? list._OwnerName : "";
  if (name.starts_with("##Tooltip")) return "Tooltip";
  if (!name.starts_with("Reprise/")) return name.substr(0, name.find('/'));

  const size_t begin = name.find('/') + 1;
  return name.substr(begin, name.find('_', begin) - begin);
}

class TextReader {
 public:
  TextReader();

  void read(const ImDrawList& list);
  const std::string& lines() const { return lines_; }

 private:
  void add(const Glyph& glyph, ImVec2 pen);
  void end_run();

  std::map<std::pair<float, float>, Glyph> glyphs_;  // by their corner in the atlas
  std::string lines_;

  std::string pane_;
  std::string text_;
  ImVec2 start_;
  float end_ = 0;
  float height_ = 0;
};

TextReader::TextReader() {
  for (const ImFont* font : ImGui::GetIO().Fonts->Fonts) {
    for (const ImFontGlyph& shape : font->Glyphs) {
      if (shape.Visible) glyphs_[{shape.U0, shape.V0}] = {font, &shape};
    }
  }
}

void TextReader::read(const ImDrawList& list) {
  pane_ = pane_of(list);
  for (const ImDrawCmd& command : list.CmdBuffer) {
    if (command.TextureId != ImGui::GetIO().Fonts->TexID) continue;

    for (unsigned i = command.IdxOffset; i < command.IdxOffset + command.ElemCount; i += 3) {
      // Both triangles of a glyph start at its top left corner. The first goes on to the next vertex.
      const ImDrawIdx* triangle = list.IdxBuffer.Data + i;
      const ImDrawVert& corner = list.VtxBuffer.Data[command.VtxOffset + triangle[0]];
      const auto found = glyphs_.find({corner.uv.x, corner.uv.y});
      if (triangle[1] != triangle[0] + 1 || found == glyphs_.end()) continue;

      const ImFontGlyph& shape = *found->second.shape;
      const ImVec2 pen(corner.pos.x - shape.X0, corner.pos.y - shape.Y0);
      const ImVec2 middle(pen.x + shape.AdvanceX / 2, pen.y + found->second.font->FontSize / 2);
      const ImVec4& clip = command.ClipRect;
      if (middle.x >= clip.x && middle.y >= clip.y && middle.x < clip.z && middle.y < clip.w) add(found->second, pen);
    }
  }
  end_run();
}

void TextReader::add(const Glyph& glyph, ImVec2 pen) {
  const float gap = pen.x - end_;
  const float space = glyph.font->GetCharAdvance(' ');
  if (std::abs(pen.y - start_.y) > 1 || gap < -1 || gap > 1.6F * space) end_run();

  if (text_.empty()) {
    start_ = pen;
  } else if (gap > 0.4F * space) {
    text_ += ' ';
  }
  append_utf8(text_, glyph.shape->Codepoint);
  end_ = pen.x + glyph.shape->AdvanceX;
  height_ = glyph.font->FontSize;
}

void TextReader::end_run() {
  if (text_.empty()) return;
  lines_ += fmt::format("{:.0f}\t{:.0f}\t{:.0f}\t{:.0f}\t{}\t{}\n", start_.x, start_.y, end_ - start_.x, height_, pane_,
                        text_);
  text_.clear();
}

}  // namespace

void report_drawn_text(const ImDrawData& data) {
  const char* path = std::getenv("REPRISE_VIEW_TEXT");
  if (!path) return;

  TextReader reader;
  for (int i = 0; i < data.CmdListsCount; ++i) reader.read(*data.CmdLists[i]);

  // A reader never sees half a frame.
  const std::string draft = std::string(path) + ".new";
  std::ofstream(draft) << reader.lines();
  std::rename(draft.c_str(), path);
}

}  // namespace reprise::viewer
