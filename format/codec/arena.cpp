#include "format/codec/arena.h"

#include <algorithm>

#include "format/codec/wire_view.h"

namespace reprise::format {
namespace {

constexpr size_t kBlockSize = 256 << 10;
// Offsets can point at one table many times, so a small chunk could otherwise ask for any amount.
constexpr size_t kMostBytes = size_t{1} << 30;

}  // namespace

void Arena::add_block(size_t least) {
  if (least > kMostBytes || total_ > kMostBytes) throw Malformed("a record decodes to more than 1 GiB");

  const size_t size = std::max(least, kBlockSize);
  blocks_.push_back({std::make_unique_for_overwrite<std::byte[]>(size + kSlack), size});
  next_ = blocks_.back().data.get();
  left_ = size;
  total_ += size;
}

void Arena::reset() {
  const bool keeps_first = !blocks_.empty() && blocks_.front().size == kBlockSize;
  blocks_.resize(keeps_first ? 1 : 0);
  next_ = keeps_first ? blocks_.front().data.get() : nullptr;
  left_ = total_ = keeps_first ? kBlockSize : 0;
}

}  // namespace reprise::format
