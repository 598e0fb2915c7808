#include "viewer/ui/page.h"

#include <utility>

namespace reprise::viewer {
namespace {

// How much of a text that is too long goes on this row: up to a space, a `|` or a `/`. Nothing if it has none.
size_t break_within(std::string_view text, size_t fits) {
  if (text[fits] == ' ') return fits;
  return text.substr(0, fits).find_last_of(" |/") + 1;
}

// Of a word that is longer than a row.
size_t break_word(std::string_view word, size_t fits) {
  const size_t part = word.substr(0, fits).find_last_of("_:.") + 1;
  return part != 0 ? part : std::max(fits, utf8_length(word.front()));
}

}  // namespace

bool Page::renew(uint64_t version) {
  if (std::exchange(version_, version) == version) return false;
  spans_.clear();
  lines_.clear();
  laid_out_width_ = 0;
  return true;
}

Page& Page::line(int indent) {
  lines_.push_back({indent, spans_.size()});
  next_column_ = 0;
  return *this;
}

Page& Page::heading(std::string text) {
  if (!lines_.empty()) line();
  return line().add(std::move(text), colours::kText, Face::kBold);
}

Page& Page::entry(std::string key, float column, int indent) {
  line(indent).dim(std::move(key) + " ");
  next_column_ = column;
  return *this;
}

Page& Page::add(std::string text, Colour colour, Face face) {
  spans_.push_back({std::move(text), colour, face, nullptr, std::exchange(next_column_, 0)});
  return *this;
}

Page& Page::link(std::string text, std::function<void()> follow, Face face) {
  add(std::move(text), colours::kLink, face);
  spans_.back().follow = std::move(follow);
  return *this;
}

void Page::lay_out(const Line& line, size_t end_span, float width) {
  float x = std::min(em(0.8F * line.indent), width / 2);
  float margin = line.indent == 0 ? 0 : x + em(0.8F);  // of the rows after the first
  row_starts_.push_back(pieces_.size());

  for (size_t index = line.first_span; index < end_span; ++index) {
    const Span& span = spans_[index];
    if (span.column != 0) {
      margin = std::min(em(span.column), width / 3);
      x = std::max(x, margin);
    }

    for (std::string_view rest = span.text; !rest.empty();) {
      size_t size = fitting(rest, width - x, span.face);
      if (size < rest.size()) {
        // A link is kept whole if a new row has room for it.
        const bool moves_whole = span.follow && width_of(rest, span.face) <= width - margin;
        const size_t at_break = moves_whole ? 0 : break_within(rest, size);
        size = at_break != 0 || x > margin ? at_break : break_word(rest, size);
      }

      const float right = x + width_of(rest.substr(0, size), span.face);
      if (size != 0) pieces_.push_back({index, span.text.size() - rest.size(), size, x, right});
      x = right;
      rest.remove_prefix(size);
      if (rest.empty()) break;

      rest.remove_prefix(rest.starts_with(' ') ? 1 : 0);
      row_starts_.push_back(pieces_.size());
      x = margin;
    }
  }
}

void Page::lay_out(float width) {
  width = std::max(width - RowList::scrollbar_width(), em(4));
  const uint64_t atlas = static_cast<const Texture*>(ImGui::GetIO().Fonts->TexID)->version;
  if (width == laid_out_width_ && atlas == laid_out_atlas_) return;
  laid_out_width_ = width;
  laid_out_atlas_ = atlas;

  pieces_.clear();
  row_starts_.clear();
  for (size_t i = 0; i < lines_.size(); ++i)
    lay_out(lines_[i], i + 1 < lines_.size() ? lines_[i + 1].first_span : spans_.size(), width);
}

float Page::height(float width) {
  lay_out(width);
  return row_starts_.size() * line_height();
}

void Page::draw_piece(const Piece& piece, const Rect& row) const {
  const Span& span = spans_[piece.span];
  const Rect place = row.between(row.left + piece.left, row.left + piece.right);
  draw_text(place, std::string_view(span.text).substr(piece.begin, piece.size), span.colour, span.face);
  if (!span.follow || !place.is_hovered()) return;

  ImGui::SetMouseCursor(ImGuiMouseCursor_Hand);
  fill({place.left, place.bottom - em(0.1F) - 1, place.right, place.bottom - em(0.1F)}, span.colour);
  if (place.is_clicked()) span.follow();
}

void Page::draw(const Rect& rect) {
  lay_out(rect.width());
  rows_.draw(rect, row_starts_.size(), line_height(), [&](uint64_t row, const Rect& place) {
    const size_t end = row + 1 < row_starts_.size() ? row_starts_[row + 1] : pieces_.size();
    for (size_t piece = row_starts_[row]; piece < end; ++piece) draw_piece(pieces_[piece], place);
  });
}

}  // namespace reprise::viewer
