#include "format/codec/decoder.h"

#include <algorithm>

#include "format/codec/unrolled.h"

namespace reprise::format {
namespace {

constexpr size_t kOffsetSize = sizeof(uint32_t);
constexpr uint32_t kDeepestNesting = 32;
constexpr size_t kMostMembers = 128;
static_assert(std::size(data::kMembersVkPhysicalDeviceLimits) <= kMostMembers, "it has the most");
// No vector in a chunk can be this long.
constexpr uint32_t kAbsent = UINT32_MAX;
// The count of an ignored array may be garbage too.
constexpr uint64_t kLongestFilledIn = 4096;

// Out of line, since it has hundreds of callers once they are unrolled.
template <class... Values>
[[noreturn, gnu::noinline, gnu::cold]] void throw_malformed(fmt::format_string<Values&...> text, Values... values) {
  throw Malformed(text, values...);
}

// Whether an element needs more than a copy of its bytes.
REPRISE_FOLDED inline bool needs_finishing(const Member& member) {
  if (member.kind == Kind::kStruct) return member.structure->form != Form::kBytes;
  return member.kind == Kind::kHandle || member.kind == Kind::kAnyHandle || member.kind == Kind::kToken;
}

}  // namespace

template <class Traits>
REPRISE_FOLDED inline void Decoder::finish_element(const Member& member, std::byte* element) {
  if constexpr (Traits::template kMayBe<Kind::kHandle, Kind::kAnyHandle>) {
    if (member.kind == Kind::kHandle || member.kind == Kind::kAnyHandle) add_slot(member, element);
  }
  if constexpr (Traits::template kMayBe<Kind::kStruct>) {
    if (member.kind == Kind::kStruct && member.structure->form != Form::kBytes) {
      finish_struct<Traits::kStructure>(*member.structure, element);
    }
  }
  if constexpr (Traits::template kMayBe<Kind::kToken>) {
    if (member.kind == Kind::kToken && purpose_ == Purpose::kCall) store<uint64_t>(element, 0);
  }
}

template <const Struct* kType>
void Decoder::finish_struct(const Struct& type, std::byte* object) {
  for_each_member<kType>(type, [&](const Member& member, size_t, auto traits) REPRISE_FOLDED {
    if (!needs_finishing(member)) return;
    const size_t end = member.offset + member.size * std::max<size_t>(member.count, 1);
    for (size_t offset = member.offset; offset < end; offset += member.size)
      finish_element<decltype(traits)>(member, object + offset);
  });
}

template <class Traits>
REPRISE_FOLDED inline void Decoder::read_single(const Member& member, size_t field, std::byte* target) {
  if (Traits::template kMayBe<Kind::kStruct> && member.holds_tables()) {
    read_table<Traits::kStructure>(*member.structure, wire_.follow(field), target);
    return;
  }
  copy_element(target, wire_.at(field, member.size), member.size);
  finish_element<Traits>(member, target);
}

// Without a `target` it finds a place for the elements, which for plain bytes is where they already are.
template <class Traits>
REPRISE_FOLDED inline const std::byte* Decoder::read_array(const Member& member, WireView::Vector vector,
                                                           std::byte* target) {
  if (target && vector.length > member.count) throw_malformed("{} is longer than its array", member.name);

  const std::byte* stored = wire_.at(vector.position, 0);
  const bool is_aligned = (reinterpret_cast<uintptr_t>(stored) & (member.wire_alignment() - 1)) == 0;
  if (!target && !needs_finishing(member) && !in_output_ && is_aligned) return stored;

  const size_t size = size_t{vector.length} * member.size;
  if (!target) target = arena_.allocate(size);
  if (!member.holds_tables() && !needs_finishing(member))
    return static_cast<std::byte*>(std::memcpy(target, stored, size));

  const size_t wire_stride = member.holds_tables() ? kOffsetSize : member.size;
  for (size_t i = 0; i < vector.length; ++i) {
    read_single<Traits>(member, vector.position + i * wire_stride, target + i * member.size);
  }
  return target;
}

template <class Traits>
REPRISE_FOLDED inline void Decoder::read_member(const Member& member, size_t field, std::byte* owner,
                                                uint32_t& length) {
  std::byte* target = owner + member.offset;
  constexpr Shape kShape = Traits::kShape;
  if constexpr (kShape == Shape::kValue) {
    read_single<Traits>(member, field, target);
    if (member.kind == Kind::kAnyHandle && load<uint64_t>(target) != 0)
      handles_.back().type = member.object_type_in(owner);
  } else if constexpr (kShape == Shape::kPointer) {
    std::byte* pointee = arena_.allocate(member.size);
    read_single<Traits>(member, field, pointee);
    store(target, pointee);
  } else if constexpr (kShape == Shape::kFixedArray || kShape == Shape::kArray) {
    const WireView::Vector vector = wire_.vector(field, member.holds_tables() ? kOffsetSize : member.size);
    const std::byte* first = read_array<Traits>(member, vector, kShape == Shape::kFixedArray ? target : nullptr);
    if (kShape == Shape::kArray) store(target, first);
    length = vector.length;
  } else if constexpr (kShape == Shape::kString) {
    store(target, read_string(field));
  } else if constexpr (kShape == Shape::kFixedString) {
    const char* text = read_string(field);
    std::memcpy(target, text, strnlen(text, member.count - 1));
  } else if constexpr (kShape == Shape::kStringArray) {
    const WireView::Vector vector = wire_.vector(field, kOffsetSize);
    store(target, read_strings(vector));
    length = vector.length;
  } else {
    store(target, read_chain(field));
  }
}

REPRISE_FOLDED inline void Decoder::check_array(const Struct& type, const Member& member, std::byte* owner,
                                                uint32_t length) const {
  const uint64_t count = member.length(owner);
  if (count != length)
    throw_malformed("{} of {} has {} elements, but its count is {}", member.name, type.name, length, count);
  if (member.is_strided() && purpose_ == Purpose::kCall) store<uint32_t>(owner + member.sibling_offset, member.size);
}

template <const Struct* kType>
void Decoder::read_table(const Struct& given, size_t position, std::byte* object) {
  const Struct& type = known_or<kType>(given);
  if (++depth_ > kDeepestNesting) throw_malformed("{} is nested too deeply", type.name);
  if (type.has_structure_type()) store(object, type.structure_type);

  const WireView::Table table = wire_.table(position);
  uint32_t lengths[kMostMembers];
  for_each_member<kType>(type, [&](const Member& member, size_t id, auto traits) REPRISE_FOLDED {
    const size_t field = wire_.field(table, id);
    lengths[id] = kAbsent;
    if (field == 0) {
      if (member.has(Member::kFilledIn)) stand_in_for(member, object);
      if (member.has(Member::kRequired) && !member.length) lacking_ = &member;
      return;
    }

    if (member.has(Member::kOutput)) in_output_ = true;
    read_member<decltype(traits)>(member, field, object, lengths[id]);
    if (member.has(Member::kOutput)) in_output_ = false;
  });

  // A count may follow its array.
  for_each_member<kType>(type, [&](const Member& member, size_t id, auto) REPRISE_FOLDED {
    if (!member.length) return;
    if (lengths[id] != kAbsent) return check_array(type, member, object, lengths[id]);
    if (member.has(Member::kRequired) && member.length(object) != 0) lacking_ = &member;
  });
  --depth_;
}

template <const Struct* kType>
void* Decoder::decode_as(const Struct& given, size_t position) {
  const Struct& type = known_or<kType>(given);
  std::byte* object = arena_.allocate(type.size);
  if (type.form == Form::kTable) {
    read_table<kType>(type, position, object);
  } else {
    std::memcpy(object, wire_.at(position, type.size), type.size);
    if (type.form == Form::kPlain) finish_struct<kType>(type, object);
  }
  return object;
}

inline void Decoder::begin(const WireView& wire) {
  wire_ = wire;
  handles_.clear();
  depth_ = 0;
  in_output_ = false;
  lacking_ = nullptr;
}

Record Decoder::decode(const RecordType& type, const WireView& wire, size_t position) {
  static constexpr auto kDecoders = by_record([](auto known) { return &Decoder::decode_as<known()>; });

  begin(wire);
  void* args = (this->*kDecoders[static_cast<size_t>(type.id)])(*type.structure, position);

  const std::span<HandleSlot> handles = arena_.make<HandleSlot>(handles_.size());
  for (size_t i = 0; i < handles.size(); ++i)
    handles[i] = {handles_[i].place, handles_[i].id, handles_[i].type, handles_[i].use};
  return {.type = &type, .args = args, .handles = handles, .lacking = lacking_};
}

void* Decoder::decode(const Struct& type, const WireView& wire, size_t position) {
  begin(wire);
  return decode_as<nullptr>(type, position);
}

void Decoder::add_slot(const Member& member, std::byte* element) {
  const auto id = load<ObjectId>(element);
  if (id == ObjectId::kNone) return;

  // Member by member, here and in `decode`: a wide load of what narrow stores have just written stalls.
  HandleSlot& slot = handles_.emplace_back();
  slot.place = reinterpret_cast<uint64_t*>(element);
  slot.id = id;
  slot.type = member.object_type;
  slot.use = handle_use(member, in_output_);
}

void Decoder::stand_in_for(const Member& member, std::byte* owner) {
  if (purpose_ != Purpose::kCall) return;

  const uint64_t length = member.length(owner);
  if (length <= kLongestFilledIn) store(owner + member.offset, arena_.allocate(length * member.size));
}

const char** Decoder::read_strings(WireView::Vector vector) {
  const std::span<const char*> strings = arena_.make<const char*>(vector.length);
  for (size_t i = 0; i < vector.length; ++i) strings[i] = read_string(vector.position + i * kOffsetSize);
  return strings.data();
}

const char* Decoder::read_string(size_t field) {
  const WireView::Vector text = wire_.vector(field, 1);
  if (wire_.get<char>(text.position + text.length) != '\0') throw Malformed("a string has no end");
  return reinterpret_cast<const char*>(wire_.at(text.position, text.length));
}

void* Decoder::read_chain(size_t field) {
  const WireView::Vector links = wire_.vector(field, kOffsetSize);
  VkBaseOutStructure head{};
  VkBaseOutStructure* last = &head;
  for (size_t i = 0; i < links.length; ++i) {
    const WireView::Table link = wire_.table(wire_.follow(links.position + i * kOffsetSize));
    const size_t type_field = wire_.field(link, 0);
    const auto structure_type = type_field ? wire_.get<VkStructureType>(type_field) : VkStructureType{};
    const Struct* type = find_chained(structure_type);
    const size_t value = type ? wire_.field(link, 2 + 2 * type->link_union) : 0;
    if (value == 0) throw Malformed("a chain holds the unknown structure type {}", static_cast<int>(structure_type));

    std::byte* object = arena_.allocate(type->size);
    read_table<nullptr>(*type, wire_.follow(value), object);
    last->pNext = reinterpret_cast<VkBaseOutStructure*>(object);
    last = last->pNext;
    last->pNext = nullptr;
  }
  return head.pNext;
}

}  // namespace reprise::format
