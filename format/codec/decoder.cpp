#include "format/codec/decoder.h"

#include <algorithm>

namespace reprise::format {
namespace {

constexpr size_t kOffsetSize = sizeof(uint32_t);
constexpr uint32_t kDeepestNesting = 32;
// The count of an ignored array may be garbage too.
constexpr uint64_t kLongestFilledIn = 4096;

// Whether an element needs more than a copy of its bytes.
bool needs_finishing(const Member& member) {
  if (member.kind == Kind::kStruct) return member.structure->form != Form::kBytes;
  return member.kind == Kind::kHandle || member.kind == Kind::kAnyHandle || member.kind == Kind::kToken;
}

}  // namespace

Record Decoder::decode(const RecordType& type, const WireView& wire, size_t position) {
  void* args = decode(*type.structure, wire, position);

  auto* handles = reinterpret_cast<HandleSlot*>(arena_.allocate(handles_.size() * sizeof(HandleSlot)));
  std::copy(handles_.begin(), handles_.end(), handles);
  return {.type = &type, .args = args, .handles = {handles, handles_.size()}};
}

void* Decoder::decode(const Struct& type, const WireView& wire, size_t position) {
  wire_ = wire;
  handles_.clear();
  arrays_.clear();
  depth_ = 0;
  in_output_ = false;

  std::byte* object = arena_.allocate(type.size);
  if (type.form == Form::kTable) {
    read_table(type, position, object);
  } else {
    std::memcpy(object, wire_.at(position, type.size), type.size);
    finish_struct(type, object);
  }
  return object;
}

void Decoder::read_table(const Struct& type, size_t position, std::byte* object) {
  if (++depth_ > kDeepestNesting) throw Malformed("{} is nested too deeply", type.name);
  if (type.has_structure_type()) store(object, type.structure_type);

  const WireView::Table table = wire_.table(position);
  const size_t first_array = arrays_.size();
  size_t id = 0;
  for (const Member& member : type.members) {
    if (depth_ == 1) in_output_ = member.has(Member::kOutput);
    if (const size_t field = wire_.field(table, id++)) {
      read_member(member, field, object);
    } else if (member.has(Member::kRequired) && purpose_ == Purpose::kCall) {
      throw Malformed("{} lacks {}", type.name, member.name);
    } else if (member.has(Member::kFilledIn) && purpose_ == Purpose::kCall) {
      const uint64_t length = member.length(object);
      if (length <= kLongestFilledIn) store(object + member.offset, arena_.allocate(length * member.size));
    }
  }

  if (arrays_.size() > first_array) check_arrays(type, first_array, object);
  --depth_;
}

inline void Decoder::read_member(const Member& member, size_t field, std::byte* owner) {
  std::byte* target = owner + member.offset;
  switch (member.shape) {
    case Shape::kValue:
      read_single(member, field, target);
      if (member.kind == Kind::kAnyHandle && load<uint64_t>(target) != 0) {
        handles_.back().type = member.object_type_in(owner);
      }
      break;
    case Shape::kPointer: {
      std::byte* pointee = arena_.allocate(member.size);
      read_single(member, field, pointee);
      store(target, pointee);
      break;
    }
    case Shape::kFixedArray: read_array(member, field, target); break;
    case Shape::kArray: store(target, read_array(member, field, nullptr)); break;
    case Shape::kString: store(target, read_string(field)); break;
    case Shape::kFixedString: {
      const char* text = read_string(field);
      std::memcpy(target, text, strnlen(text, member.count - 1));
      break;
    }
    case Shape::kStringArray: {
      const WireView::Vector vector = wire_.vector(field, kOffsetSize);
      const std::span<const char*> strings = arena_.make<const char*>(vector.length);
      for (size_t i = 0; i < vector.length; ++i) strings[i] = read_string(vector.position + i * kOffsetSize);
      store(target, strings.data());
      arrays_.push_back({&member, vector.length});
      break;
    }
    case Shape::kChain: store(target, read_chain(field)); break;
  }
}

inline void Decoder::read_single(const Member& member, size_t field, std::byte* target) {
  if (member.holds_tables()) {
    read_table(*member.structure, wire_.follow(field), target);
    return;
  }
  copy_small(target, wire_.at(field, member.size), member.size);
  finish_element(member, target);
}

// Without a `target` it finds a place for the elements, which for plain bytes is where they already are.
const std::byte* Decoder::read_array(const Member& member, size_t field, std::byte* target) {
  const WireView::Vector vector = wire_.vector(field, member.holds_tables() ? kOffsetSize : member.size);
  if (target && vector.length > member.count) throw Malformed("{} is longer than its array", member.name);
  if (member.length) arrays_.push_back({&member, vector.length});

  const size_t size = size_t{vector.length} * member.size;
  const std::byte* stored = wire_.at(vector.position, 0);
  const bool is_aligned = reinterpret_cast<uintptr_t>(stored) % member.wire_alignment() == 0;
  if (!target && !needs_finishing(member) && !in_output_ && is_aligned) return stored;

  if (!target) target = arena_.allocate(size);
  if (member.holds_tables()) {
    for (size_t i = 0; i < vector.length; ++i) {
      read_table(*member.structure, wire_.follow(vector.position + i * kOffsetSize), target + i * member.size);
    }
  } else {
    std::memcpy(target, stored, size);
    if (needs_finishing(member)) {
      for (size_t offset = 0; offset < size; offset += member.size) finish_element(member, target + offset);
    }
  }
  return target;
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
    read_table(*type, wire_.follow(value), object);
    last->pNext = reinterpret_cast<VkBaseOutStructure*>(object);
    last = last->pNext;
    last->pNext = nullptr;
  }
  return head.pNext;
}

inline void Decoder::finish_element(const Member& member, std::byte* element) {
  if (member.kind == Kind::kHandle || member.kind == Kind::kAnyHandle) {
    const auto id = load<ObjectId>(element);
    if (id == ObjectId::kNone) return;
    handles_.push_back({reinterpret_cast<uint64_t*>(element), id, member.object_type, handle_use(member, in_output_)});
  } else if (member.kind == Kind::kStruct) {
    finish_struct(*member.structure, element);
  } else if (member.kind == Kind::kToken && purpose_ == Purpose::kCall) {
    store<uint64_t>(element, 0);
  }
}

void Decoder::finish_struct(const Struct& type, std::byte* object) {
  if (type.form == Form::kBytes) return;

  for (const Member& member : type.members) {
    if (!needs_finishing(member)) continue;
    const size_t end = member.offset + member.size * std::max<size_t>(member.count, 1);
    for (size_t offset = member.offset; offset < end; offset += member.size) finish_element(member, object + offset);
  }
}

void Decoder::check_arrays(const Struct& type, size_t first, std::byte* owner) {
  for (const auto& [member, length] : std::span(arrays_).subspan(first)) {
    const uint64_t count = member->length(owner);
    if (count != length) {
      throw Malformed("{} of {} has {} elements, but its count is {}", member->name, type.name, length, count);
    }
    if (member->is_strided() && purpose_ == Purpose::kCall)
      store<uint32_t>(owner + member->sibling_offset, member->size);
  }
  arrays_.resize(first);
}

}  // namespace reprise::format
