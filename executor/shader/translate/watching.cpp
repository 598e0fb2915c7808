#include "executor/shader/translate/watching.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {
namespace {

using namespace jit;

// Most accesses are to what the same instruction touched last time. This makes the call only when `key` is another.
void unless_repeated(const Translation& translation, AccessSite site, Value key, Value is_forced, Value lanes,
                     const Body& note) {
  const uint64_t salt = (site.bits() + (uint64_t{++translation.noted_accesses} << 20)) * Runtime::kRoutineHash;
  const Value salted = key + constant(Kind::kInt64, salt);
  const Value last = address_of(translation.surroundings.runtime, &Runtime::last_noted,
                                static_cast<uint32_t>(salt >> 32) % Runtime::kNotedSlots);
  unless_usual(((load(Kind::kInt64, last) != salted) | is_forced) & (lanes != 0), [&] {
    store(last, salted);
    note();
  });
}

}  // namespace

AccessSite descriptor_site(const Translation& translation, SpirvId variable, LoggedAccess::Action action) {
  AccessSite site = site_of(LoggedAccess::Source::kDescriptor, action);
  site.binding = translation.module.decoration(variable, spv::DecorationBinding).value_or(0);
  site.set = translation.module.decoration(variable, spv::DecorationDescriptorSet).value_or(0);
  return site;
}

void note_bytes(const Translation& translation, AccessSite site, Value which, Value size, Value offsets, uint32_t bytes,
                Value lanes) {
  if (translation.stage.watched_as == 0) return;
  site.stage = translation.stage.watched_as;

  const Value runtime = translation.surroundings.runtime;
  const Value wide = convert_unsigned(Kind::kInt64, which);
  const Value counted = lanes & translation.writing_mask();
  const auto note = [&](Value mask) {
    store(address_of(runtime, &Runtime::noted_offsets), splat(offsets));
    call(field(runtime, &Runtime::note_bytes), {runtime, constant(Kind::kInt64, site.bits()), wide, size, bytes, mask});
  };
  if (!offsets.is_uniform()) return note(counted);

  const Value key = wide * constant(Kind::kInt64, Runtime::kRoutineHash) + convert_unsigned(Kind::kInt64, offsets);
  unless_repeated(translation, site, key, boolean(false), counted, [&] { note(1); });
}

void note_bytes(const Translation& translation, AccessSite site, Value which, Value size, Value offsets,
                std::span<const Leaf> leaves, Value lanes) {
  while (!leaves.empty() && translation.stage.watched_as != 0) {
    const uint32_t begin = leaves.front().offset;
    uint32_t end = begin;
    for (; !leaves.empty() && leaves.front().offset == end; leaves = leaves.subspan(1))
      end += bytes_in_memory(leaves.front().kind);
    note_bytes(translation, site, which, size, offsets + begin, end - begin, lanes);
  }
}

void note_texture(const Translation& translation, AccessSite site, Value element, Value texture, Value arguments,
                  Value lanes) {
  if (translation.stage.watched_as == 0) return;
  site.stage = translation.stage.watched_as;

  const Value runtime = translation.surroundings.runtime;
  const Value wide = convert_unsigned(Kind::kInt64, element);
  const Value is_followed = (field(texture, &Texture::key) &
                             constant(Kind::kInt64, TexelKey{.is_watched = 1}.bits())) != constant(Kind::kInt64, 0);
  unless_repeated(translation, site, wide, is_followed, lanes, [&] {
    // A stage that has no pixel is never at its own.
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const Value pixel = translation.surroundings.pixel[axis];
      store(address_of(arguments, &TexelArguments::pixel, axis), splat(pixel ? pixel : Value(-1)));
    }
    call(field(runtime, &Runtime::note_texture),
         {runtime, constant(Kind::kInt64, site.bits()), wide, texture, arguments});
  });
}

}  // namespace reprise::executor
