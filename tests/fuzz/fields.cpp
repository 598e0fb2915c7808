#include <algorithm>

#include "tests/fuzz/mutations.h"

namespace reprise::fuzz {
namespace {

using format::load;
using format::store;

uint32_t another_word(uint32_t old, std::span<const std::byte> bytes, Dice& dice) {
  constexpr uint32_t kEdges[] = {0,          1,          2,          0xff,       0x1000,     0xffff,    0x10000,
                                 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff, 0x7f800000, 0x7fc00000};
  switch (dice.below(7)) {
    case 0: return kEdges[dice.below(std::size(kEdges))];
    case 1: return old + 1 + dice.below(4);
    case 2: return old - 1 - dice.below(4);
    case 3: return old ^ 1U << dice.below(32);
    // An id, a count or an enumeration.
    case 4: return dice.below(dice.one_in(2) ? 12 : 200);
    case 5: return load<uint32_t>(&bytes[4 * dice.below(bytes.size() / 4)]);
    default: return 0;
  }
}

// An entry of a vtable is small, and so is the one before it.
void take_member_away(std::span<std::byte> bytes, size_t from) {
  const auto is_entry = [&](size_t at) { return load<uint16_t>(&bytes[at]) - 4U < 256; };
  for (size_t step = 0; step < bytes.size(); step += 2) {
    const size_t at = (from + step) % (bytes.size() - 3) / 2 * 2;
    if (is_entry(at) && is_entry(at + 2)) return store<uint16_t>(&bytes[at + 2], 0);
  }
}

}  // namespace

void change_field(std::span<std::byte> bytes, Dice& dice) {
  if (bytes.size() < 8) return;

  const size_t offset = dice.below(bytes.size());
  std::byte* word = &bytes[std::min(offset, bytes.size() - 4) / 4 * 4];
  const auto old = load<uint32_t>(word);
  const uint32_t changed = another_word(old, bytes, dice);
  switch (dice.below(8)) {
    case 0: take_member_away(bytes, offset); break;
    case 1: bytes[offset] = static_cast<std::byte>(dice.below(256)); break;
    case 2: store(&bytes[std::min(offset, bytes.size() - 8) / 8 * 8], UINT64_MAX - dice.below(2) * changed); break;
    // A count has to agree with the length of its vector.
    case 3:
      for (size_t at = 0; at + 4 <= bytes.size(); at += 4) {
        if (load<uint32_t>(&bytes[at]) == old && !dice.one_in(4)) store(&bytes[at], changed);
      }
      break;
    default: store(word, changed);
  }
}

}  // namespace reprise::fuzz
