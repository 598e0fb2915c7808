#include "format/codec/encoder.h"

#include <algorithm>

#include "format/codec/unrolled.h"

namespace reprise::format {
namespace {

constexpr size_t kOffsetSize = sizeof(uint32_t);

REPRISE_FOLDED inline bool is_copied_whole(const Member& member) {
  switch (member.kind) {
    case Kind::kStruct: return member.structure->form == Form::kBytes;
    case Kind::kEnum:
    case Kind::kFlags:
    case Kind::kHandle:
    case Kind::kAnyHandle: return false;
    default: return true;
  }
}

bool is_loader_link(VkStructureType type) {
  return type == VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || type == VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO;
}

}  // namespace

REPRISE_FOLDED inline bool Encoder::is_read(const Member& member, const Scope& owner) const {
  return !member.is_read || !program_ || member.is_read(owner);
}

template <class Traits>
REPRISE_FOLDED inline void Encoder::put_element(const Member& member, const Scope& owner, const std::byte* source,
                                                size_t position) {
  if constexpr (Traits::template kMayBe<Kind::kStruct>) {
    if (member.kind == Kind::kStruct && member.structure->form != Form::kBytes) {
      return put_struct<Traits::kStructure>(*member.structure, source, &owner, position);
    }
  }
  if constexpr (Traits::template kMayBe<Kind::kHandle, Kind::kAnyHandle>) {
    if ((member.kind == Kind::kHandle || member.kind == Kind::kAnyHandle) && program_ && load<uint64_t>(source) != 0) {
      const VkObjectType type = member.kind == Kind::kHandle ? member.object_type : member.object_type_in(owner.object);
      return out_.set(position, program_->identify(type, load<uint64_t>(source), handle_use(member, in_output_)));
    }
  }
  if constexpr (Traits::template kMayBe<Kind::kEnum>) {
    if (member.kind == Kind::kEnum && usage_) usage_->note_value(*member.enumeration, load<int32_t>(source));
  }
  if constexpr (Traits::template kMayBe<Kind::kFlags>) {
    if (member.kind == Kind::kFlags && usage_ && member.enumeration) {
      usage_->note_flags(*member.enumeration, member.size == 8 ? load<uint64_t>(source) : load<uint32_t>(source));
    }
  }
  copy_element(out_.at(position), source, member.size);
}

// Member by member, which leaves padding and ignored members zero.
template <const Struct* kType>
void Encoder::put_struct(const Struct& type, const void* object, const Scope* parent, size_t position) {
  const Scope scope{object, &type, parent, &call_};
  for_each_member<kType>(type, [&](const Member& member, size_t, auto traits) REPRISE_FOLDED {
    if (!is_read(member, scope)) return;
    const size_t end = member.offset + member.size * std::max<size_t>(member.count, 1);
    for (size_t offset = member.offset; offset < end; offset += member.size) {
      put_element<decltype(traits)>(member, scope, static_cast<const std::byte*>(object) + offset, position + offset);
    }
  });
}

template <class Traits>
REPRISE_FOLDED inline void Encoder::add_array(const Member& member, const Scope& owner, const std::byte* first,
                                              uint64_t length, size_t field) {
  const auto* siblings = static_cast<const std::byte*>(owner.object);
  const size_t stride =
      member.is_strided() && program_ ? load<uint32_t>(siblings + member.sibling_offset) : member.size;

  if (Traits::template kMayBe<Kind::kStruct> && member.holds_tables()) {
    out_.begin_vector(field, length, kOffsetSize);
    const size_t offsets = out_.add_zeros(length * kOffsetSize, 1);
    for (uint64_t i = 0; i < length; ++i) {
      out_.link(offsets + i * kOffsetSize,
                add_table<Traits::kStructure>(*member.structure, first + i * stride, &owner));
    }
    return;
  }

  out_.begin_vector(field, length, member.wire_alignment());
  if (stride == member.size && is_copied_whole(member)) {
    out_.append({first, length * member.size});
    return;
  }
  const size_t position = out_.add_zeros(length * member.size, 1);
  for (uint64_t i = 0; i < length; ++i)
    put_element<Traits>(member, owner, first + i * stride, position + i * member.size);
}

// Returns whether the field is present.
template <class Traits>
REPRISE_FOLDED inline bool Encoder::add_member(const Member& member, const Scope& owner, size_t field) {
  const std::byte* source = static_cast<const std::byte*>(owner.object) + member.offset;
  if (!member.is_in_place()) {
    source = load<const std::byte*>(source);
    if (!source) return false;
  }

  constexpr Shape kShape = Traits::kShape;
  const auto* text = reinterpret_cast<const char*>(source);
  if constexpr (kShape == Shape::kValue || kShape == Shape::kPointer) {
    if (Traits::template kMayBe<Kind::kStruct> && member.holds_tables()) {
      out_.link(field, add_table<Traits::kStructure>(*member.structure, source, &owner));
    } else {
      put_element<Traits>(member, owner, source, field);
    }
  } else if constexpr (kShape == Shape::kFixedArray) {
    const uint64_t used = member.length ? member.length(owner.object) : member.count;
    add_array<Traits>(member, owner, source, std::min<uint64_t>(used, member.count), field);
  } else if constexpr (kShape == Shape::kArray) {
    add_array<Traits>(member, owner, source, member.length(owner.object), field);
  } else if constexpr (kShape == Shape::kString) {
    add_string(text, std::strlen(text), field);
  } else if constexpr (kShape == Shape::kFixedString) {
    add_string(text, strnlen(text, member.count - 1), field);
  } else if constexpr (kShape == Shape::kStringArray) {
    add_strings(source, member.length(owner.object), field);
  } else {
    return add_chain(source, owner, field);
  }
  return true;
}

template <const Struct* kType>
size_t Encoder::add_table(const Struct& given, const void* object, const Scope* parent, Chain chain) {
  const Struct& type = known_or<kType>(given);
  const size_t vtable = out_.add_zeros(type.wire_size, 8);
  const size_t table = vtable + type.table_start;
  out_.set(vtable, static_cast<uint16_t>(sizeof(uint16_t) * (2 + type.members.size())));
  out_.set(vtable + sizeof(uint16_t), static_cast<uint16_t>(type.wire_size - type.table_start));
  out_.set<int32_t>(table, type.table_start);

  const Scope scope{object, &type, parent, &call_};
  for_each_member<kType>(type, [&](const Member& member, size_t id, auto traits) REPRISE_FOLDED {
    if (member.has(Member::kOutput) && lacks_outputs_) return;
    if (!is_read(member, scope) || (member.shape == Shape::kChain && chain == Chain::kOwners)) return;

    if (member.has(Member::kOutput)) in_output_ = true;
    if (add_member<decltype(traits)>(member, scope, table + member.wire_offset)) {
      out_.set(vtable + sizeof(uint16_t) * (2 + id), member.wire_offset);
    }
    if (member.has(Member::kOutput)) in_output_ = false;
  });
  return table;
}

template <const Struct* kType>
Bytes Encoder::encode_as(const Struct& given, const void* object) {
  const Struct& type = known_or<kType>(given);
  in_output_ = false;
  if (type.form == Form::kTable) {
    add_table<kType>(type, object, nullptr);
    out_.add_zeros(0, 8);
  } else if (type.form == Form::kPlain) {
    put_struct<kType>(type, object, nullptr, out_.add_zeros(type.wire_size, 8));
  } else {
    out_.append({static_cast<const std::byte*>(object), type.size});
  }
  return out_.bytes();
}

Bytes Encoder::encode(const RecordType& type, const void* args, std::span<std::byte> room) {
  static constexpr auto kEncoders = by_record([](auto known) { return &Encoder::encode_as<known()>; });

  out_.clear_into(room);
  call_ = {&type, args, program_};
  lacks_outputs_ = type.lacks_outputs(args);
  if (usage_) usage_->begin(type);
  return (this->*kEncoders[static_cast<size_t>(type.id)])(*type.structure, args);
}

Bytes Encoder::encode(const Struct& type, const void* object) {
  out_.clear_into({});
  return encode_as<nullptr>(type, object);
}

void Encoder::add_strings(const std::byte* first, uint64_t length, size_t field) {
  out_.begin_vector(field, length, kOffsetSize);
  const size_t offsets = out_.add_zeros(length * kOffsetSize, 1);
  for (uint64_t i = 0; i < length; ++i) {
    const char* text = load<const char*>(first + i * sizeof(char*));
    add_string(text, std::strlen(text), offsets + i * kOffsetSize);
  }
}

void Encoder::add_string(const char* text, size_t size, size_t field) {
  out_.begin_vector(field, size, 1);
  out_.append(std::as_bytes(std::span(text, size)));
  out_.add_zeros(1, 1);
}

bool Encoder::add_chain(const void* chain, const Scope& owner, size_t field) {
  const auto* first = static_cast<const VkBaseInStructure*>(chain);
  size_t length = 0;
  for (const VkBaseInStructure* link = first; link; link = link->pNext) {
    if (find_chained(link->sType)) {
      ++length;
    } else if (usage_ && !is_loader_link(link->sType)) {
      usage_->note_unknown(link->sType);
    }
  }
  if (length == 0) return false;

  out_.begin_vector(field, length, kOffsetSize);
  size_t entry = out_.add_zeros(length * kOffsetSize, 1);
  for (const VkBaseInStructure* link = first; link; link = link->pNext) {
    const Struct* type = find_chained(link->sType);
    if (!type) continue;
    if (usage_) usage_->note_chained(*type);

    // The table Link: sType, then a tag and a value for each union.
    const size_t tag_id = 1 + 2 * type->link_union;
    SmallTable table(out_, tag_id + 2, 3);
    out_.link(entry, table.position());
    out_.set(table.add(0), link->sType);
    out_.set(table.add(tag_id), type->link_tag);
    const size_t value = table.add(tag_id + 1);
    out_.link(value, add_table<nullptr>(*type, link, &owner, Chain::kOwners));
    entry += kOffsetSize;
  }
  return true;
}

void set_outcome(const RecordType& type, std::span<std::byte> encoded, VkResult result, uint32_t duration) {
  std::byte* fields = encoded.data() + type.structure->table_start;
  for (const Member& member : type.structure->members) {
    if (type.result_offset != 0 && member.offset == type.result_offset) store(fields + member.wire_offset, result);
    if (type.times_offset != 0 && member.offset == type.times_offset + sizeof(uint64_t)) {
      store(fields + member.wire_offset, duration);
    }
  }
}

}  // namespace reprise::format
