// The frame of every texel routine, and the operations that need no sampler.
#include "executor/jit/control.h"
#include "executor/jit/lanes.h"
#include "executor/jit/routines.h"
#include "executor/texture/texel_call.h"

namespace reprise::executor {
namespace {

using namespace jit;

struct Location {
  Value offset;  // 0 where it is outside
  Value is_inside;
};

// The specification's "Integer Texel Coordinate Validation".
Location locate(const TexelCall& call) {
  const TexelKey& key = call.key;
  Value is_inside = splat(boolean(true));
  const auto checked = [&](Value index, Value count) {
    is_inside = is_inside & below(index, count);
    return index;
  };

  Value level_index = 0;
  if (key.has_lod) {
    level_index = checked(call.argument(Kind::kInt32, &TexelArguments::lod), field(call.texture, &Texture::levels));
    level_index = key.has_levels ? select(is_inside, level_index, 0) : 0;
  }
  const Level level = call.open_level(level_index);

  Value offset = level.offset;
  const Value pitches[] = {call.layout.bytes, level.row_pitch, level.slice_pitch};
  for (int axis = 0; axis < key.axes(); ++axis) {
    offset = offset +
             checked(call.argument(Kind::kInt32, &TexelArguments::coordinates, axis), level.size[axis]) * pitches[axis];
  }
  if (key.is_arrayed) {
    offset = offset + checked(call.argument(Kind::kInt32, &TexelArguments::layer), level.size[2]) * level.slice_pitch;
  }
  if (key.has_sample) {
    const Value sample =
        checked(call.argument(Kind::kInt32, &TexelArguments::sample), field(call.texture, &Texture::samples));
    offset = offset + sample * field(call.texture, &Texture::sample_pitch);
  }
  return {select(is_inside, offset, 0), is_inside};
}

Color fetch(const TexelCall& call) {
  const Location location = locate(call);
  Values words = call.read(location.offset, location.is_inside);
  for (Value& word : words) word = select(location.is_inside, word, 0);
  return call.swizzled(unpack(call.layout, words));
}

void write(const TexelCall& call) {
  const Location location = locate(call);
  call.note(location.offset, location.is_inside);
  Color color;
  for (int i = 0; i < 4; ++i) color[i] = call.argument(Kind::kInt32, &TexelArguments::texel, i);
  scatter_words(field(call.texture, &Texture::base), location.offset, pack(call.layout, color), call.layout.bytes,
                call.mask & mask_of(location.is_inside));
}

Color find_offset(const TexelCall& call) {
  const Location location = locate(call);
  call.note(location.offset, location.is_inside);
  return {call.layout.bytes == 4 ? select(location.is_inside, location.offset, -1) : -1, 0, 0, 0};
}

void generate(TexelKey key) {
  const Values parameters = begin_routine({Kind::kPointer, Kind::kPointer, Kind::kPointer, Kind::kInt32});
  Color result = {key.operation == TexelOperation::kLocate ? -1 : 0, 0, 0, 0};

  if (const TexelLayout* layout = TexelLayout::of(static_cast<VkFormat>(key.format))) {
    const TexelCall call{key, *layout, parameters[0], parameters[1], parameters[2], parameters[3]};
    switch (key.operation) {
      case TexelOperation::kFetch: result = fetch(call); break;
      case TexelOperation::kWrite: write(call); break;
      case TexelOperation::kLocate: result = find_offset(call); break;
      default: result = generate_sampling(call); break;
    }
  }

  for (int i = 0; i < 4 && key.operation != TexelOperation::kWrite; ++i) {
    store(address_of(parameters[2], &TexelArguments::texel, i), splat(result[i]));
  }
  end_routine();
}

}  // namespace

Level TexelCall::level(Value index) const {
  const auto size = [&](uint32_t Texture::*first) { return max(field(texture, first) >> index, 1); };
  const auto entry = [&](auto table) { return look_up(address_of(texture, table), index); };
  return {{size(&Texture::width), size(&Texture::height), entry(&Texture::slices)},
          entry(&Texture::offsets),
          entry(&Texture::row_pitches),
          entry(&Texture::slice_pitches)};
}

Level TexelCall::open_level(Value index) const {
  if (key.is_compressed) {
    const Value decoded =
        load(Kind::kInt32, field(texture, &Texture::decoded_levels)) >> field(texture, &Texture::first_level);
    const Value missing = mask_of((decoded >> splat(index) & 1) == 0);
    unless_usual(missing != 0, [&] {
      for_each_bit(missing, [&](Value lane) {
        call(field(texture, &Texture::decode), {texture, lane_of(splat(index), lane)});
      });
    });
  }
  return level(index);
}

void TexelCall::note(Value offsets, Value is_inside) const {
  if (!key.is_watched) return;
  const Value lanes = is_inside ? mask & mask_of(is_inside) : mask;
  when(lanes != 0, [&] {
    store(address_of(arguments, &TexelArguments::touched), splat(offsets));
    call(load(Kind::kPointer, address_of(arguments, &TexelArguments::note)), {arguments, lanes});
  });
}

Values TexelCall::read(Value offsets, Value is_inside) const {
  note(offsets, is_inside);
  return gather_words(field(texture, &Texture::base), offsets, layout.bytes);
}

Color TexelCall::swizzled(const Color& color) const {
  Color result = color;
  for (int i = 0; i < 4; ++i) {
    const auto source = static_cast<int>(key.swizzle >> 3 * i & 7);
    if (source == VK_COMPONENT_SWIZZLE_ZERO || source == VK_COMPONENT_SWIZZLE_ONE) {
      result[i] = convert_signed(color[0].kind(), source - VK_COMPONENT_SWIZZLE_ZERO);
    } else if (source != VK_COMPONENT_SWIZZLE_IDENTITY) {
      result[i] = color[(source - VK_COMPONENT_SWIZZLE_R) % 4];
    }
  }
  return result;
}

Value compare(VkCompareOp operation, Value a, Value b) {
  switch (operation) {
    case VK_COMPARE_OP_NEVER: return boolean(false);
    case VK_COMPARE_OP_LESS: return a < b;
    case VK_COMPARE_OP_EQUAL: return a == b;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return a <= b;
    case VK_COMPARE_OP_GREATER: return a > b;
    case VK_COMPARE_OP_NOT_EQUAL: return a != b;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return a >= b;
    default: return boolean(true);
  }
}

TexelRoutine* find_texel_routine(Routines& routines, uint64_t key) {
  return routines.find<TexelRoutine>("texel", Digest::of(key), [key] { generate(std::bit_cast<TexelKey>(key)); });
}

}  // namespace reprise::executor
