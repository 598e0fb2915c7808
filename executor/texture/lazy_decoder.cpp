#include "executor/texture/lazy_decoder.h"

#include <algorithm>

#include "executor/texture/block_compression.h"

namespace reprise::executor {

void decode_rows(VkFormat format, const Surface& blocks, const Surface& texels, uint32_t slice, uint32_t first_row,
                 uint32_t rows) {
  for (uint32_t y = first_row; y < std::min(first_row + rows, blocks.extent.height); ++y) {
    for (uint32_t x = 0; x < blocks.extent.width; ++x)
      decode_block(format, blocks.at(x, y, slice), texels.at(4 * x, 4 * y, slice), texels.row_pitch);
  }
}

void LazyDecoder::attach(Texture& texture, uint32_t first_level) {
  texture.key |= TexelKey{.is_compressed = 1}.bits();
  texture.decoder = this;
  texture.decoded_levels = &decoded_;
  texture.first_level = first_level;
  texture.decode = [](const Texture* self, uint32_t level) { self->decoder->require(self->first_level + level); };
}

void LazyDecoder::require(uint32_t level) {
  constexpr uint32_t kBandRows = 8;
  std::unique_lock lock(mutex_);
  while (level < levels_.size() && !has(level)) {
    if (!job_) job_ = Job{level};
    const auto& [blocks, texels] = levels_[job_->level];
    const uint32_t bands_in_slice = divide_up(blocks.extent.height, kBandRows);
    const uint32_t bands = bands_in_slice * blocks.extent.depth;
    if (job_->taken == bands) {
      job_ended_.wait(lock);
      continue;
    }

    const uint32_t band = job_->taken++;
    lock.unlock();
    decode_rows(format_, blocks, texels, band / bands_in_slice, band % bands_in_slice * kBandRows, kBandRows);
    lock.lock();
    if (++job_->done < bands) continue;

    decoded_ |= 1 << job_->level;
    job_.reset();
    job_ended_.notify_all();
  }
}

bool LazyDecoder::is_decoded(uint32_t level) {
  std::unique_lock lock(mutex_);
  job_ended_.wait(lock, [&] { return !job_; });
  return has(level);
}

}  // namespace reprise::executor
