#include "replayer/experiments/diff/tolerance.h"

#include <algorithm>
#include <cmath>

#include "replayer/experiments/texels.h"

namespace reprise::replayer {
namespace {

constexpr uint32_t kSquare = 16;
constexpr size_t kRunBytes = 256 * sizeof(float);

// The largest difference of some bytes.
int difference_of(const uint8_t* first, const uint8_t* second, size_t count) {
  int most = 0;
  for (size_t i = 0; i < count; ++i) most = std::max(most, std::abs(first[i] - second[i]));
  return most;
}

double difference_of_word(const uint8_t* first, const uint8_t* second, size_t size) {
  const double as_bytes = difference_of(first, second, size);
  if (as_bytes == 0 || size != sizeof(float)) return as_bytes;

  const double a = format::load<float>(first);
  const double b = format::load<float>(second);
  const bool are_floats = std::isnormal(static_cast<float>(a)) && std::isnormal(static_cast<float>(b));
  return are_floats ? std::min(as_bytes, 255 * std::abs(a - b) / std::max(std::abs(a), std::abs(b))) : as_bytes;
}

Picture picture_of(const Contents& contents, const Display& display) {
  const std::vector<uint8_t> rgba = to_rgba(contents, display);
  Picture picture{contents.extent.width, contents.extent.height};
  for (size_t at = 0; at < rgba.size(); at += 4) picture.rgb.insert(picture.rgb.end(), &rgba[at], &rgba[at + 3]);
  return picture;
}

}  // namespace

double distance_between(const Picture& first, const Picture& second) {
  double worst = 0;
  for (uint32_t top = 0; top < first.height; top += kSquare) {
    for (uint32_t left = 0; left < first.width; left += kSquare) {
      // The last squares of a row and of a column overlap their neighbours, so that none is smaller.
      const uint32_t right = std::min(left + kSquare, first.width);
      const uint32_t bottom = std::min(top + kSquare, first.height);
      const uint32_t width = std::min(kSquare, right);
      const uint32_t height = std::min(kSquare, bottom);

      int sum = 0;
      for (size_t y = bottom - height; y < bottom; ++y) {
        for (size_t at = 3 * (y * first.width + right - width); at < 3 * (y * first.width + right); at += 3)
          sum += difference_of(&first.rgb[at], &second.rgb[at], 3);
      }
      worst = std::max(worst, static_cast<double>(sum) / (width * height));
    }
  }
  return worst;
}

double distance_between(format::Bytes first, format::Bytes second) {
  if (first.size() != second.size()) return 255;

  const auto* a = reinterpret_cast<const uint8_t*>(first.data());
  const auto* b = reinterpret_cast<const uint8_t*>(second.data());
  double worst = 0;
  for (size_t begin = 0; begin < first.size(); begin += kRunBytes) {
    const size_t end = std::min(begin + kRunBytes, first.size());
    double sum = 0;
    double words = 0;
    for (size_t at = begin; at < end; at += sizeof(float), ++words)
      sum += difference_of_word(a + at, b + at, std::min(sizeof(float), end - at));
    worst = std::max(worst, sum / words);
  }
  return worst;
}

double distance_between(const Contents& first, const Contents& second, bool with_alpha) {
  if (first.format == VK_FORMAT_UNDEFINED) return distance_between(first.bytes, second.bytes);
  if (first.format == second.format && first.bytes == second.bytes) return 0;

  const auto distance_in = [&](bool of_alpha) {
    const auto [a, b] = pictures_of(first, second, of_alpha);
    return distance_between(a, b);
  };
  return std::max(distance_in(false), with_alpha && channels_of(first.format).ends_with('A') ? distance_in(true) : 0);
}

std::pair<Picture, Picture> pictures_of(const Contents& first, const Contents& second, bool of_alpha) {
  Display display = default_display(first);
  const Display other = default_display(second);
  display.black = std::min(display.black, other.black);
  display.white = std::max(display.white, other.white);
  if (of_alpha) display.channels = {false, false, false, true};
  return {picture_of(first, display), picture_of(second, display)};
}

}  // namespace reprise::replayer
