#include "replayer/experiments/texels.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "format/error.h"
#include "replayer/experiments/contents/texel_format.h"
#include "replayer/output/png.h"

namespace reprise::replayer {
namespace {

using contents::TexelFormat;
using format::Numeric;

constexpr size_t kAlpha = 3;

size_t texel_count(const Contents& contents) {
  return size_t{contents.extent.width} * contents.extent.height;
}

TexelFormat format_of(const Contents& contents) {
  const TexelFormat format(contents.format);
  if (contents.bytes.size() / format.size() < texel_count(contents)) throw Error("the image has too few bytes");
  return format;
}

// The channels that are both there and asked for. A format with one channel has nothing to choose from.
std::vector<size_t> shown_channels(const TexelFormat& format, const Display& display) {
  std::vector<size_t> present;
  for (size_t channel = 0; channel < display.channels.size(); ++channel) {
    if (format.has(channel)) present.push_back(channel);
  }
  if (present.size() > 1) std::erase_if(present, [&](size_t channel) { return !display.channels[channel]; });
  return present;
}

uint8_t to_byte(double fraction) {
  return static_cast<uint8_t>(std::lrint(255 * std::clamp(fraction, 0.0, 1.0)));
}

uint8_t shade(double value, const Display& display) {
  const double fraction = (value - display.black) / (display.white - display.black);
  if (!(fraction > 0)) return 0;
  if (!display.encodes_srgb) return to_byte(fraction);
  return to_byte(fraction <= 0.0031308 ? 12.92 * fraction
                                       : 1.055 * std::pow(static_cast<float>(fraction), 1 / 2.4F) - 0.055);
}

std::array<uint8_t, 4> color_of(const std::array<double, 4>& values, std::span<const size_t> shown,
                                const Display& display) {
  std::array<uint8_t, 4> color{0, 0, 0, 255};
  for (const size_t channel : shown) {
    const double value = values[channel];
    if (std::isnan(value)) return {255, 0, 255, 255};

    if (shown.size() == 1) {
      std::fill_n(color.begin(), 3, shade(value, display));
    } else {
      color[channel] = channel == kAlpha ? to_byte(value) : shade(value, display);
    }
  }
  return color;
}

}  // namespace

Texel texel_at(const Contents& contents, uint32_t x, uint32_t y) {
  const TexelFormat format = format_of(contents);
  if (x >= contents.extent.width || y >= contents.extent.height)
    throw Error("an image of {} by {} has no texel at {}, {}", contents.extent.width, contents.extent.height, x, y);

  const std::byte* bytes = &contents.bytes[(size_t{y} * contents.extent.width + x) * format.size()];
  Texel texel{format.read(bytes)};
  for (size_t channel = 0; channel < texel.values.size(); ++channel) {
    if (!format.has(channel)) continue;
    texel.text +=
        fmt::format("{}{} {}", texel.text.empty() ? "" : "  ", format.letter(channel), format.text(bytes, channel));
  }
  return texel;
}

std::string channels_of(VkFormat format) {
  const TexelFormat texels(format);
  std::string letters;
  for (size_t channel = 0; channel <= kAlpha; ++channel) {
    if (texels.has(channel)) letters += texels.letter(channel);
  }
  return letters;
}

Display default_display(const Contents& contents) {
  const TexelFormat format = format_of(contents);
  if (format.letter(0) == 'D') return fit_range(contents, {});

  switch (format.numeric()) {
    case Numeric::kUnorm:
    case Numeric::kSrgb: return {};
    case Numeric::kSnorm: return {.black = -1};
    case Numeric::kUfloat:
    case Numeric::kSfloat: return {.encodes_srgb = true};
    default: return fit_range(contents, {});
  }
}

Display fit_range(const Contents& contents, Display display) {
  const TexelFormat format = format_of(contents);
  std::vector<size_t> shown = shown_channels(format, display);
  if (shown.size() > 1) std::erase(shown, kAlpha);

  double least = INFINITY;
  double most = -INFINITY;
  for (size_t i = 0; i < texel_count(contents); ++i) {
    const std::array<double, 4> values = format.read(&contents.bytes[i * format.size()]);
    for (const size_t channel : shown) {
      if (!std::isfinite(values[channel])) continue;
      least = std::min(least, values[channel]);
      most = std::max(most, values[channel]);
    }
  }

  // One value alone is shown against the usual range, widened to hold it.
  display.black = least < most ? least : std::min(least, 0.0);
  display.white = least < most ? most : std::max(most, 1.0);
  return display;
}

std::vector<uint8_t> to_rgba(const Contents& contents, const Display& display) {
  const TexelFormat format = format_of(contents);
  const std::vector<size_t> shown = shown_channels(format, display);

  std::vector<uint8_t> pixels(4 * texel_count(contents));
  for (size_t i = 0; i < texel_count(contents); ++i)
    std::ranges::copy(color_of(format.read(&contents.bytes[i * format.size()]), shown, display), &pixels[4 * i]);
  return pixels;
}

void save_png(const Contents& contents, const Display& display, const std::filesystem::path& path) {
  write_png(path, {contents.extent.width, contents.extent.height}, to_rgba(contents, display),
            "choose a folder with space that you can write to");
}

}  // namespace reprise::replayer
