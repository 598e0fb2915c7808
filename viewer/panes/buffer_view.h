#pragma once

#include "replayer/experiments/contents.h"
#include "viewer/ui/widgets.h"

namespace reprise::viewer {

// A buffer's contents as rows of numbers.
class BufferView {
 public:
  void draw_controls();
  // Each may be null. With both, they stand side by side and what differs is marked. `offset` is that of their bytes.
  void draw(const Rect& rect, const replayer::Contents* before, const replayer::Contents* after, uint64_t offset);

 private:
  std::string words_for(std::span<const std::byte> word) const;

  int type_ = 0;
  RowList rows_;
};

}  // namespace reprise::viewer
