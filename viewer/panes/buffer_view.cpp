#include "viewer/panes/buffer_view.h"

#include <fmt/core.h>

#include <bit>
#include <cstring>

namespace reprise::viewer {
namespace {

constexpr size_t kWordSize = 4;

std::span<const std::byte> word_at(const replayer::Contents* contents, size_t offset) {
  if (!contents || offset >= contents->bytes.size()) return {};
  return std::span(contents->bytes).subspan(offset, std::min(kWordSize, contents->bytes.size() - offset));
}

}  // namespace

void BufferView::draw_controls() {
  constexpr const char* kTypes[] = {"Hex", "Float", "Int", "Short", "Byte"};
  choice(kTypes, type_);
}

std::string BufferView::words_for(std::span<const std::byte> word) const {
  uint32_t bits = 0;
  std::memcpy(&bits, word.data(), word.size());
  switch (word.size() == kWordSize ? type_ : 0) {
    case 1: return fmt::format("{:.5g}", std::bit_cast<float>(bits));
    case 2: return fmt::format("{}", static_cast<int32_t>(bits));
    case 3: return fmt::format("{:5} {:5}", bits & 0xffff, bits >> 16);
    case 4:
      return fmt::format("{:02x} {:02x} {:02x} {:02x}", bits & 0xff, bits >> 8 & 0xff, bits >> 16 & 0xff, bits >> 24);
    default: return fmt::format("{:0{}x}", bits, 2 * word.size());
  }
}

void BufferView::draw(const Rect& rect, const replayer::Contents* before, const replayer::Contents* after,
                      uint64_t offset) {
  const size_t size = (after ? after : before)->bytes.size();
  const float cell = width_of(type_ == 0 ? "00000000  " : "-1.2345e+10  ", Face::kCode);
  const float margin = width_of(fmt::format("{} ", offset + size), Face::kCode);
  const float side = (rect.width() - RowList::scrollbar_width()) / (before && after ? 2 : 1);
  const size_t words = std::bit_floor(static_cast<size_t>(std::max((side - margin - em(0.5F)) / cell, 1.0F)));
  const size_t row_size = words * kWordSize;

  rows_.draw(rect, (size + row_size - 1) / row_size, em(1.3F), [&](uint64_t row, Rect place) {
    for (const replayer::Contents* contents : {before, after}) {
      if (!contents) continue;
      Rect half = place.cut_left(side);
      draw_text(half.cut_left(margin), std::to_string(offset + row * row_size), colours::kDim, Face::kCode, 1);

      for (size_t at = row * row_size; at < std::min((row + 1) * row_size, contents->bytes.size()); at += kWordSize) {
        const bool differs = before && after && !std::ranges::equal(word_at(before, at), word_at(after, at));
        const Rect text = draw_text(half.cut_left(cell), words_for(word_at(contents, at)),
                                    differs ? colours::kYellow : colours::kText, Face::kCode, 1);
        if (differs) fill({text.left, text.bottom - 2, text.right, text.bottom - 1}, colours::kYellow);
      }
    }
  });
}

}  // namespace reprise::viewer
