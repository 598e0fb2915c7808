// What passes between the steps of drawing. Generated code reads and writes these too, so rows of four words are kept
// together: one load then serves a quad.
#pragma once

#include <bit>
#include <span>

#include "executor/capacities.h"

namespace reprise::executor {

constexpr int kSubpixels = 1 << kSubpixelBits;
constexpr int kTileBits = 6;
constexpr int kTileSize = 1 << kTileBits;

// Primitives are clipped only where they leave this range of pixels. It is 2^15 wide, which keeps the edge functions of
// a tile within 32 bits.
constexpr float kGuardBandLow = -8000;
constexpr float kGuardBandHigh = 24000;

// The standard locations, in subpixels.
struct SampleLocation {
  int x;
  int y;
};
constexpr SampleLocation sample_location(uint32_t samples, uint32_t sample) {
  constexpr SampleLocation kFour[] = {{96, 32}, {224, 96}, {32, 160}, {160, 224}};
  return samples == 1 ? SampleLocation{kSubpixels / 2, kSubpixels / 2} : kFour[sample];
}

// A bit for each plane that a vertex is on the wrong side of.
enum Outside : uint32_t {
  kOutsideView = 0xf,    // x < -w, x > w, y < -w, y > w
  kOutsideDepth = 0x30,  // z < 0, z > w
  kBehindEye = 0x40,
  kOutsideGuardBand = 0x80,  // or not a number
  kClipDistances = 0xff00,
  kCullDistances = 0xff0000,
};

// A shaded vertex starts with this, and goes on with a row for each location that the next shader reads. The
// distances and the words for transform feedback come last.
struct alignas(16) Vertex {
  float clip[4];

  int32_t x;  // in subpixels
  int32_t y;
  float z;
  float inverse_w;

  uint32_t outside;
  float point_size;
  uint16_t layer;
  uint8_t viewport;
  // The rest is a geometry shader's.
  uint8_t stream : 7;
  uint8_t continues_strip : 1;
  uint32_t primitive;
};

struct VertexLayout {
  static constexpr uint32_t kRow = 16;

  uint32_t offset_of(uint32_t location) const {
    return sizeof(Vertex) + kRow * std::popcount(locations & ((uint64_t{1} << location) - 1));
  }
  uint32_t clip_distances() const { return offset_of(kMaxLocations); }
  uint32_t cull_distances() const { return clip_distances() + kMaxDistances * sizeof(float); }
  uint32_t captured() const { return clip_distances() + (has_distances ? 2 * kMaxDistances * sizeof(float) : 0); }
  uint32_t bytes() const { return captured() + align_up(captured_words * 4, kRow); }

  uint32_t locations = 0;
  uint32_t has_distances = 0;
  uint32_t captured_words = 0;
};

using Row = float __attribute__((vector_size(16)));

// What varies linearly across the screen. With the weights of the second and third vertex, any attribute can be
// interpolated from the vertices themselves, so none needs set-up or clipping.
enum Interpolant { kDepth, kInverseW, kSecondWeightOverW, kThirdWeightOverW };

struct Draw;

// Points, lines and clipped polygons are drawn as triangles too.
struct Triangle {
  // Set-up fills in every member, and zeroing them first would cost as much again.
  Triangle() {}

  Row at_origin;  // by Interpolant
  Row per_subpixel_x;
  Row per_subpixel_y;

  int32_t origin_x;  // in subpixels
  int32_t origin_y;
  uint32_t is_back_facing;
  uint32_t layer;

  const Vertex* vertices[3];  // the provoking one first
  const Draw* draw;

  // A point in subpixels is covered if a * x + b * y + c >= 0 for all three edges. The fill rule is in c.
  int64_t edge_c[3];
  int32_t edge_a[3];
  int32_t edge_b[3];

  // In pixels, inclusive, and within the scissor.
  int16_t left;
  int16_t top;
  int16_t right;
  int16_t bottom;
  uint32_t primitive;
};

// The vertices of a primitive, in the specification's order.
using Vertices = std::span<const Vertex* const>;

// Two by two pixels of a triangle. The fragment shader takes any four at once.
struct Quad {
  const Triangle* triangle;
  uint32_t position;  // x in the low half, y in the high
  uint32_t coverage;  // four bits for each sample: top left, top right, bottom left, bottom right
};

}  // namespace reprise::executor
