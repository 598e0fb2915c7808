#include "executor/raster/pixels.h"

#include "executor/jit/control.h"
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/texture/surface.h"

namespace reprise::executor {
namespace {

using namespace jit;

// The order of a block's rows among its spans.
constexpr int kBlockRows[] = {0, 2, 1, 3};

Kind word_kind(int texel_bytes) {
  return integer_kind(std::min(texel_bytes, 4) * 8);
}

// A span is an integer, or a vector of 64-bit ones.
Value load_span(Value address, int bytes) {
  return load(integer_kind(std::min(bytes, 8) * 8), address, std::max(bytes / 8, 1));
}

}  // namespace

Pixels Pixels::block(Value x, Value y, Value layer) {
  Pixels pixels;
  pixels.layer_ = layer;
  for (const int row : kBlockRows) pixels.spans_.push_back({x, y + row});
  return pixels;
}

Pixels Pixels::quads(const std::array<Value, 4>& x, const std::array<Value, 4>& y, Value layer) {
  Pixels pixels;
  pixels.layer_ = layer;
  for (int i = 0; i < 8; ++i) pixels.spans_.push_back({x[i / 2], y[i / 2] + i % 2});
  return pixels;
}

int Pixels::position_of(int lane) const {
  return is_block() ? kBlockRows[y_in_block(lane)] * 4 + x_in_block(lane) : lane;
}

Values Pixels::addresses(const Plane& plane) const {
  const auto member = [&](auto which) { return field(plane.surface, which); };
  const Value base =
      member(&Surface::base) + (layer_ * member(&Surface::slice_pitch) + plane.sample * member(&Surface::sample_pitch));
  const Value pitch = member(&Surface::row_pitch);
  const auto start = [&](const Span& span) { return base + (span.y * pitch + span.x * plane.texel_bytes); };

  Values each;
  for (size_t i = 0; i < spans_.size(); ++i) {
    if (is_block()) {
      each.push_back(i == 0 ? start(spans_[0]) : each[0] + pitch * kBlockRows[i]);
    } else {
      each.push_back(i % 2 == 0 ? start(spans_[i]) : each.back() + pitch);
    }
  }
  return each;
}

Values Pixels::load(const Plane& plane) const {
  Values spans;
  for (const Value address : addresses(plane))
    spans.push_back(load_span(address, plane.texel_bytes * kLanes / static_cast<int>(spans_.size())));
  const Value all = as(word_kind(plane.texel_bytes), join(spans));

  const int count = all.lanes() / kLanes;
  Values words;
  for (int word = 0; word < count; ++word) {
    words.push_back(convert_unsigned(
        Kind::kInt32, shuffle(all, all, kLanes, [&](int lane) { return position_of(lane) * count + word; })));
  }
  return words;
}

Values Pixels::to_spans(const Values& words, int texel_bytes) const {
  Values narrowed;
  for (const Value word : words) narrowed.push_back(convert_unsigned(word_kind(texel_bytes), splat(word)));
  const int count = static_cast<int>(words.size());
  std::vector<int> sources(count * kLanes);
  for (int i = 0; i < count * kLanes; ++i) sources[position_of(i % kLanes) * count + i / kLanes] = i;

  const int span_count = static_cast<int>(spans_.size());
  const int span_bytes = texel_bytes * kLanes / span_count;
  const Value all =
      as(integer_kind(std::min(span_bytes, 8) * 8), shuffle(join(narrowed), [&](int i) { return sources[i]; }));
  const int each = all.lanes() / span_count;
  Values spans;
  for (int i = 0; i < span_count; ++i) spans.push_back(each == 1 ? lane_of(all, i) : slice(all, i * each, each));
  return spans;
}

void Pixels::store(const Plane& plane, const Values& words, Value condition, std::span<const uint32_t> bits) const {
  const Values destinations = addresses(plane);
  const auto overwrite = [&](const Values& whole) {
    const Values spans = to_spans(whole, plane.texel_bytes);
    for (size_t i = 0; i < spans.size(); ++i) jit::store(destinations[i], spans[i]);
  };

  if (is_block() && bits.empty()) {
    Values merged = load(plane);
    for (size_t i = 0; i < words.size(); ++i) merged[i] = select(condition, words[i], merged[i]);
    return overwrite(merged);
  }

  // One span at a time, since another quad may have just written the other pixels of this one.
  const auto merge = [&] {
    Values written;
    for (size_t i = 0; i < words.size(); ++i)
      written.push_back(select(condition, bits.empty() ? UINT32_MAX : bits[i], 0));
    const Values spans = to_spans(words, plane.texel_bytes);
    const Values masks = to_spans(written, plane.texel_bytes);
    for (size_t i = 0; i < spans.size(); ++i) {
      const Value old = jit::load(spans[i].kind(), destinations[i], spans[i].lanes());
      jit::store(destinations[i], old ^ ((old ^ spans[i]) & masks[i]));
    }
  };
  if (!bits.empty()) return merge();
  when(
      mask_of(condition) == kAllLanes, [&] { overwrite(words); }, merge);
}

}  // namespace reprise::executor
