#include "executor/transfer/bands.h"

#include <cstring>

#include "executor/failure.h"
#include "executor/texture/lazy_decoder.h"

namespace reprise::executor {

void for_each_band(const Crew& crew, const Surface& from, const Surface& to, BandSize size,
                   const std::function<void(const Band&)>& work) {
  if (!to) return;

  const uint32_t rows = std::max(static_cast<uint32_t>(size) / (to.extent.width * to.texel_bytes), 1u);
  const uint32_t bands = divide_up(to.extent.height, rows);
  const auto task = [&](uint32_t index, Runtime&) {
    const uint32_t first = index % bands * rows;
    work({index / bands, first, std::min(rows, to.extent.height - first)});
  };
  crew.run(bands * to.extent.depth, task, from.overlaps(to.base, to.end()));
}

void copy_texels(const Crew& crew, const Surface& from, const Surface& to) {
  if (!from || !to) return;
  if (from.texel_bytes != to.texel_bytes || from.samples != to.samples) {
    throw invalid("a copy is between images whose texels differ in size or in samples");
  }

  const Surface written = to.part({}, from.extent);
  const size_t row_bytes = size_t{written.extent.width} * written.texel_bytes;
  for_each_band(crew, from, written, BandSize::kToCopy, [&](const Band& band) {
    for (uint32_t sample = 0; sample < to.samples; ++sample) {
      for (uint32_t y = band.first_row; y < band.first_row + band.rows; ++y) {
        std::memmove(to.at(0, y, band.slice, sample), from.at(0, y, band.slice, sample), row_bytes);
      }
    }
  });
}

void fill_texels(const Crew& crew, const Surface& surface, const TexelBytes& texel) {
  for_each_band(crew, {}, surface, BandSize::kToCopy, [&](const Band& band) { fill(band.of(surface), texel); });
}

void decode_blocks(const Crew& crew, VkFormat format, const Surface& blocks, const Surface& texels) {
  for_each_band(crew, {}, blocks, BandSize::kToConvert,
                [&](const Band& band) { decode_rows(format, blocks, texels, band.slice, band.first_row, band.rows); });
}

}  // namespace reprise::executor
