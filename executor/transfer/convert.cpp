#include "executor/transfer/convert.h"

#include <cstring>

#include "executor/failure.h"
#include "executor/texture/texel_layout.h"
#include "executor/transfer/bands.h"

namespace reprise::executor {
namespace {

// A texel routine with its texture.
class TexelAccess {
 public:
  TexelAccess(const Crew& crew, const Surface& surface, TexelKey key)
      : texture_(surface.texture()), routine_(find_texel_routine(crew.routines(), key.bits() | texture_.key)) {}

  void operator()(TexelArguments& arguments, uint32_t mask = 0) const {
    routine_(&texture_, &sampler_, &arguments, mask);
  }

 private:
  Texture texture_;
  SamplerState sampler_;
  TexelRoutine* routine_;
};

// Fills a surface, 16 texels of a row at a time. `produce` is given their integer coordinates, and leaves their values.
template <class Produce>
void produce_texels(const Crew& crew, const Surface& from, const Surface& to, Produce produce) {
  const TexelAccess write(crew, to, TexelKey{.operation = TexelOperation::kWrite, .dimensions = Dimensions::kThree});
  for_each_band(crew, from, to, BandSize::kToConvert, [&](const Band& band) {
    TexelArguments arguments{};
    std::fill_n(arguments.coordinates[2].integer, kLanes, band.slice);
    for (uint32_t y = band.first_row; y < band.first_row + band.rows; ++y) {
      std::fill_n(arguments.coordinates[1].integer, kLanes, y);
      for (uint32_t x = 0; x < to.extent.width; x += kLanes) {
        for (int lane = 0; lane < kLanes; ++lane)
          arguments.coordinates[0].integer[lane] = static_cast<int32_t>(x) + lane;
        produce(arguments);
        write(arguments, kAllLanes);
      }
    }
  });
}

// With a format that moves each texel's bits as they are.
Surface as_bits(Surface surface) {
  constexpr VkFormat kBySize[] = {VK_FORMAT_R8_UINT, VK_FORMAT_R16_UINT, VK_FORMAT_R32_UINT, VK_FORMAT_R32G32_UINT,
                                  VK_FORMAT_R32G32B32A32_UINT};
  surface.format = kBySize[std::countr_zero(surface.texel_bytes)];
  return surface;
}

// The specification's "Image Copies With Scaling".
struct BlitAxis {
  BlitAxis(int32_t from_first, int32_t from_last, int32_t to_first, int32_t to_last)
      : first(std::max(std::min(to_first, to_last), 0)),
        count(std::max(std::max(to_first, to_last), first) - first),
        scale((static_cast<double>(from_last) - from_first) / (static_cast<double>(to_last) - to_first)),
        origin(from_first + (first + 0.5 - to_first) * scale) {}

  // In the source's texels, for the centre of the texel that is `steps` after the first.
  float source(int32_t steps) const { return static_cast<float>(origin + steps * scale); }

  int32_t first;  // in the destination
  uint32_t count;
  double scale;
  double origin;
};

// Rounds each byte's mean to the nearest, and halves up.
void average_bytes(const Surface& from, const Surface& to) {
  using Words = uint16_t __attribute__((vector_size(16)));
  const auto average = [&](uint32_t y, size_t offset, size_t count) {
    Words even = Words{} + 2;
    Words odd = even;
    for (uint32_t sample = 0; sample < kMaxSamples; ++sample) {
      Words pairs{};
      std::memcpy(&pairs, from.at(0, y, 0, sample) + offset, count);
      even += pairs & 0xff;
      odd += pairs >> 8;
    }
    const Words means = even >> 2 | odd >> 2 << 8;
    std::memcpy(to.at(0, y, 0) + offset, &means, count);
  };

  const size_t row_bytes = size_t{to.extent.width} * to.texel_bytes;
  for (uint32_t y = 0; y < to.extent.height; ++y) {
    size_t done = 0;
    for (; done + sizeof(Words) <= row_bytes; done += sizeof(Words)) average(y, done, sizeof(Words));
    if (done != row_bytes) average(y, done, row_bytes - done);
  }
}

void average_values(const Crew& crew, const Surface& from, const Surface& to) {
  const TexelAccess fetch(
      crew, from, TexelKey{.operation = TexelOperation::kFetch, .dimensions = Dimensions::kThree, .has_sample = 1});
  produce_texels(crew, from, to, [&](TexelArguments& arguments) {
    TexelArguments::Lanes means[4] = {};
    for (uint32_t sample = 0; sample < kMaxSamples; ++sample) {
      std::fill_n(arguments.sample.integer, kLanes, sample);
      fetch(arguments);
      for (int channel = 0; channel < 4; ++channel) {
        for (int lane = 0; lane < kLanes; ++lane)
          means[channel].real[lane] += arguments.texel[channel].real[lane] / kMaxSamples;
      }
    }
    std::copy_n(means, 4, arguments.texel);
  });
}

}  // namespace

void Blit::run(const Crew& crew) const {
  const auto stretch = [&](int32_t VkOffset3D::*axis) {
    return BlitAxis(from_corners[0].*axis, from_corners[1].*axis, to_corners[0].*axis, to_corners[1].*axis);
  };
  const auto layers = static_cast<int32_t>(to.extent.depth);
  const BlitAxis axes[] = {stretch(&VkOffset3D::x), stretch(&VkOffset3D::y),
                           is_volume ? stretch(&VkOffset3D::z) : BlitAxis(0, layers, 0, layers)};
  const Surface written =
      to.part({axes[0].first, axes[1].first, axes[2].first}, {axes[0].count, axes[1].count, axes[2].count});
  if (!written) return;

  const bool is_unscaled = axes[0].scale == 1 && axes[1].scale == 1 && axes[2].scale == 1;
  if (from.format == to.format && is_unscaled) {
    const auto first = [&](int axis) { return static_cast<int32_t>(axes[axis].origin); };
    return copy_texels(crew, from.part({first(0), first(1), first(2)}, written.extent), written);
  }

  constexpr uint64_t kClampToEdge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE * 0111;
  const bool filters = is_linear && !is_unscaled;
  const bool moves_bits = from.format == to.format && !filters;
  const TexelAccess sample(crew, moves_bits ? as_bits(from) : from,
                           TexelKey{.operation = TexelOperation::kSampleLod,
                                    .dimensions = is_volume ? Dimensions::kThree : Dimensions::kTwo,
                                    .is_arrayed = !is_volume,
                                    .magnifies_linearly = filters,
                                    .minifies_linearly = filters,
                                    .address_modes = kClampToEdge,
                                    .is_unnormalized = 1});
  produce_texels(crew, from, moves_bits ? as_bits(written) : written, [&](TexelArguments& arguments) {
    TexelArguments source;
    for (int lane = 0; lane < kLanes; ++lane)
      source.coordinates[0].real[lane] = axes[0].source(arguments.coordinates[0].integer[lane]);
    std::fill_n(source.coordinates[1].real, kLanes, axes[1].source(arguments.coordinates[1].integer[0]));
    std::fill_n(source.coordinates[2].real, kLanes, axes[2].source(arguments.coordinates[2].integer[0]));
    std::fill_n(source.layer.real, kLanes, arguments.coordinates[2].integer[0]);
    sample(source);
    std::copy_n(source.texel, 4, arguments.texel);
  });
}

void resolve(const Crew& crew, const Surface& from, const Surface& to, bool averages) {
  const Surface written = to.part({}, from.extent);
  if (!written) return;
  const TexelLayout* layout = TexelLayout::of(from.format);
  if (!layout || from.texel_bytes != to.texel_bytes || to.samples != 1)
    throw invalid("a resolve is between images that do not match");

  if (!averages || layout->is_integer() || from.samples == 1) {
    Surface first_sample = from;
    first_sample.samples = 1;
    copy_texels(crew, first_sample, written);
  } else if (layout->is_unorm8()) {
    for_each_band(crew, from, written, BandSize::kToCopy,
                  [&](const Band& band) { average_bytes(band.of(from), band.of(written)); });
  } else {
    average_values(crew, from, written);
  }
}

}  // namespace reprise::executor
