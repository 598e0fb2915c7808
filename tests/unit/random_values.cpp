#include "tests/unit/random_values.h"

#include <algorithm>

namespace reprise::format {

void* RandomValues::make(const Struct& type) {
  std::byte* object = arena_.allocate(type.size);
  fill(type, object, true);
  return object;
}

void* RandomValues::make(const RecordType& type) {
  void* args = make(*type.structure);
  if (type.result(args) < 0) store(static_cast<std::byte*>(args) + type.result_offset, VK_INCOMPLETE);
  return args;
}

void RandomValues::fill(const Struct& type, std::byte* object, bool has_chain) {
  if (type.has_structure_type()) store(object, type.structure_type);

  // A length may depend on any member that has none itself, and on a pointer to a count.
  const auto comes_first = [](const Member& member) { return !member.length || member.has(Member::kCount); };
  ++depth_;
  for (const bool first : {true, false}) {
    for (const Member& member : type.members) {
      if (comes_first(member) == first && (has_chain || member.shape != Shape::kChain)) fill_member(member, object);
    }
  }
  --depth_;
}

void RandomValues::fill_member(const Member& member, std::byte* owner) {
  std::byte* place = owner + member.offset;
  if (!member.is_in_place() && !member.has(Member::kRequired) && below(6) == 0) return;

  uint64_t count = member.length ? member.length(owner) : std::max<uint64_t>(member.count, 1);
  switch (member.shape) {
    case Shape::kString: return store(place, make_string(20));
    case Shape::kFixedString:
      std::strncpy(reinterpret_cast<char*>(place), make_string(member.count - 1), member.count - 1);
      return;
    case Shape::kStringArray: {
      const std::span<const char*> strings = arena_.make<const char*>(count);
      for (const char*& text : strings) text = make_string(20);
      return store(place, strings.data());
    }
    case Shape::kChain: return store(place, make_chain());
    case Shape::kPointer:
    case Shape::kArray:
      store(place, arena_.allocate(count * member.size));
      place = load<std::byte*>(place);
      break;
    case Shape::kFixedArray:
    case Shape::kValue: break;
  }
  for (; count != 0; --count, place += member.size) fill_element(member, place);
}

void RandomValues::fill_element(const Member& member, std::byte* element) {
  if (member.kind == Kind::kStruct) return fill(*member.structure, element, true);

  uint64_t bits = engine_();
  if (member.has(Member::kCount)) {
    // A size in bytes must reach a word or two.
    bits = below(member.size == 8 ? 10 : 4);
  } else if (member.kind == Kind::kEnum && !member.enumeration->values.empty()) {
    bits = member.enumeration->values[below(member.enumeration->values.size())].value;
  } else if (member.kind == Kind::kFloat) {
    // Exact in the six decimals that flatc prints.
    const double value = static_cast<double>(below(4096)) / 8 - 256;
    const auto narrow = static_cast<float>(value);
    bits = member.size == 8 ? load<uint64_t>(&value) : load<uint32_t>(&narrow);
  }
  std::memcpy(element, &bits, member.size);
}

const char* RandomValues::make_string(size_t longest) {
  const std::span<char> text = arena_.make<char>(below(longest + 1) + 1);
  for (char& letter : text.first(text.size() - 1)) letter = static_cast<char>(' ' + below(95));
  return text.data();
}

void* RandomValues::make_chain() {
  void* chain = nullptr;
  for (uint64_t length = depth_ > 4 ? 0 : below(3); length != 0; --length) {
    const Struct& type = *kChainedStructs[below(kChainedStructs.size())];
    std::byte* link = arena_.allocate(type.size);
    fill(type, link, false);
    reinterpret_cast<VkBaseOutStructure*>(link)->pNext = static_cast<VkBaseOutStructure*>(std::exchange(chain, link));
  }
  return chain;
}

}  // namespace reprise::format
