#pragma once

#include <string>
#include <vector>

#include "viewer/ui/widgets.h"

namespace reprise::viewer {

// Text in colours and with links, which wraps and scrolls. It is laid out once, and only what is in sight is drawn.
// Text from a capture must have been through `shown`.
class Page {
 public:
  // Returns whether it has emptied the page, which it does whenever `version` is another than before.
  bool renew(uint64_t version);
  void scroll_to_top() { rows_.reveal(0); }
  bool is_empty() const { return lines_.empty(); }

  Page& line(int indent = 0);
  // A line of its own, with room above it.
  Page& heading(std::string text);
  // A line that starts with a dim word, and goes on at a column, in ems.
  Page& entry(std::string key, float column, int indent = 0);

  Page& add(std::string text, Colour colour = colours::kText, Face face = Face::kPlain);
  Page& dim(std::string text) { return add(std::move(text), colours::kDim); }
  Page& link(std::string text, std::function<void()> follow, Face face = Face::kPlain);

  float height(float width);
  void draw(const Rect& rect);

 private:
  struct Span {
    std::string text;
    Colour colour;
    Face face;
    std::function<void()> follow;
    float column = 0;  // at which it starts, or later
  };
  struct Line {
    int indent;
    size_t first_span;
  };
  // The part of a span that is on one row.
  struct Piece {
    size_t span;
    size_t begin;
    size_t size;
    float left;
    float right;
  };

  static float line_height() { return em(1.3F); }

  void lay_out(float width);
  void lay_out(const Line& line, size_t end_span, float width);
  void draw_piece(const Piece& piece, const Rect& row) const;

  uint64_t version_ = UINT64_MAX;
  std::vector<Span> spans_;
  std::vector<Line> lines_;
  float next_column_ = 0;

  std::vector<Piece> pieces_;
  std::vector<size_t> row_starts_;  // in `pieces_`
  float laid_out_width_ = 0;
  uint64_t laid_out_atlas_ = 0;
  RowList rows_;
};

}  // namespace reprise::viewer
