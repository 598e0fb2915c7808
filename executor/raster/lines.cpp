// The specification's "Line Segments", as triangles.

#include <cmath>

#include "executor/raster/setup.h"

namespace reprise::executor {
namespace {

constexpr int32_t kHalfPixel = kSubpixels / 2;

// All interpolants are linear on the screen.
Corner part_way(const Corner& a, const Corner& b, double share) {
  if (share >= 1) return b;
  return {a.x + static_cast<int32_t>(std::lround((b.x - a.x) * share)),
          a.y + static_cast<int32_t>(std::lround((b.y - a.y) * share)),
          a.interpolants + (b.interpolants - a.interpolants) * static_cast<float>(share)};
}

// The first column, or row for a steep line, whose diamond the line has not left at this point. The point counts as a
// little to the left of and above where it is.
int32_t column_ahead(int32_t x, int32_t y, bool is_steep, int32_t step) {
  const auto pixel_of = [](int32_t at) { return (at - 1) >> kSubpixelBits; };
  const auto from_centre = [&](int32_t at) { return at - (pixel_of(at) * kSubpixels + kHalfPixel); };
  const int32_t distance = std::abs(from_centre(x)) + std::abs(from_centre(y));
  const bool is_in_diamond = distance < kHalfPixel || (distance == kHalfPixel && from_centre(x) > 0);

  const int32_t along = is_steep ? y : x;
  const bool is_past_centre = (from_centre(along) > 0) == (step > 0);
  return pixel_of(along) + (is_past_centre && !is_in_diamond ? step : 0);
}

}  // namespace

// Gives each stretch of a line, from and to a distance in pixels, that the stipple leaves.
template <class Fill>
void Setup::for_each_dash(double length, Fill fill_dash) {
  if (!state_.has_stipple) return fill_dash(0, length);

  const double factor = std::clamp(state_.stipple.factor, 1u, 256u);
  const double start = *draw_.stipple_counter;
  const auto is_drawn = [&](uint32_t bit) { return (state_.stipple.pattern >> bit % 16 & 1) != 0; };
  const auto is_on_line = [&](uint32_t bit) { return bit * factor < start + length; };
  for (auto bit = static_cast<uint32_t>(start / factor); is_on_line(bit); ++bit) {
    const uint32_t first = bit;
    while (is_drawn(bit) && is_on_line(bit)) ++bit;
    if (bit != first) fill_dash(std::max(first * factor - start, 0.0), std::min(bit * factor - start, length));
  }
  *draw_.stipple_counter = std::fmod(start + length, 16 * factor);
}

void Setup::fill_line(const Shape& shape, const Corner& a, const Corner& b) {
  if (a.x == b.x && a.y == b.y) return;
  if (state_.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) return fill_columns(shape, a, b);

  const double x = b.x - a.x;
  const double y = b.y - a.y;
  const double length = std::sqrt(x * x + y * y);
  // By default a line is a parallelogram whose ends lie along the minor axis.
  const bool is_steep = std::abs(y) > std::abs(x);
  const bool is_rectangle = state_.line_mode != VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
  const double across_x = is_rectangle ? -y / length : is_steep;
  const double across_y = is_rectangle ? x / length : !is_steep;

  const double pixels = length / kSubpixels;
  for_each_dash(pixels, [&](double from, double to) {
    fill_band(shape, from == 0 ? a : part_way(a, b, from / pixels), part_way(a, b, to / pixels), across_x, across_y);
  });
}

// A smooth line is a pixel wider. It has no third vertex, so that weight is free to tell the distance from its middle.
void Setup::fill_band(const Shape& shape, const Corner& a, const Corner& b, double across_x, double across_y) {
  const bool is_smooth = draw_.routines->smooths_lines;
  const float half = (within_sizes(state_.line_width, kMaxLineWidth) + (is_smooth ? 1.0f : 0.0f)) / 2;
  const int32_t x = to_subpixels(static_cast<float>(across_x) * half);
  const int32_t y = to_subpixels(static_cast<float>(across_y) * half);

  std::array corners = {moved(a, -x, -y), moved(a, x, y), moved(b, -x, -y), moved(b, x, y)};
  for (int i = 0; i < 4 && is_smooth; ++i) corners[i].interpolants[kThirdWeightOverW] = i % 2 ? half : -half;
  fill_quadrilateral(shape, scissor_in_viewport_, corners);
}

// The diamond-exit rule picks the columns, and two parallel edges pick the pixels in each.
void Setup::fill_columns(const Shape& shape, const Corner& a, const Corner& b) {
  const int32_t width = (to_subpixels(within_sizes(state_.line_width, kMaxLineWidth)) + kHalfPixel) >> kSubpixelBits;
  const bool is_steep = std::abs(b.y - a.y) > std::abs(b.x - a.x);
  const auto major = [&](const Corner& corner) { return is_steep ? corner.y : corner.x; };
  const auto minor = [&](const Corner& corner) { return is_steep ? corner.x : corner.y; };
  const int32_t step = major(b) > major(a) ? 1 : -1;
  const int32_t shift = (1 - width) * kHalfPixel;
  const auto column_at = [&](const Corner& corner) {
    return column_ahead(corner.x + (is_steep ? shift : 0), corner.y + (is_steep ? 0 : shift), is_steep, step);
  };

  // The first edge is how far a point is past the near side, times the line's run.
  const int32_t run = (major(b) - major(a)) * step;
  const int32_t rise = (minor(b) - minor(a)) * step;
  const int64_t near = int64_t{run} * (width * kHalfPixel - minor(a)) + int64_t{rise} * major(a);
  const int64_t far = int64_t{run} * width * kSubpixels - 1 - near;

  // All of a wide line's column has the same values.
  const auto x = static_cast<float>(is_steep && width > 1 ? 0 : b.x - a.x);
  const auto y = static_cast<float>(!is_steep && width > 1 ? 0 : b.y - a.y);
  const Row change = (b.interpolants - a.interpolants) / (x * x + y * y);

  const int32_t lowest = (std::min(minor(a), minor(b)) >> kSubpixelBits) - width;
  const int32_t highest = (std::max(minor(a), minor(b)) >> kSubpixelBits) + width;
  for_each_dash((column_at(b) - column_at(a)) * step, [&](double from, double to) {
    const int32_t first = column_at(a) + (step > 0 ? static_cast<int32_t>(from) : 1 - static_cast<int32_t>(to));
    const int32_t last = first + static_cast<int32_t>(to - from) - 1;
    const Box box =
        scissor_in_viewport_.within(is_steep ? Box{lowest, first, highest, last} : Box{first, lowest, last, highest});
    Triangle* triangle = box.is_empty() ? nullptr : start_triangle(shape, box, a);
    if (!triangle) return;

    triangle->per_subpixel_x = change * x;
    triangle->per_subpixel_y = change * y;
    const int32_t signs[] = {1, -1, 0};
    const int64_t constants[] = {near, far, 0};
    for (int i = 0; i < 3; ++i) {
      triangle->edge_a[i] = signs[i] * (is_steep ? run : -rise);
      triangle->edge_b[i] = signs[i] * (is_steep ? -rise : run);
      triangle->edge_c[i] = constants[i];
    }
  });
}

}  // namespace reprise::executor
