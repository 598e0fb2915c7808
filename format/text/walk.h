// The one walk over a decoded structure, for everything that shows one: `dump`'s JSON, and the viewer's parameters.
#pragma once

#include <fmt/core.h>

#include <algorithm>

#include "format/codec/wire_buffer.h"
#include "format/text/json.h"

namespace reprise::format {

// Tells `Sink` of each part in order:
//
//   key(name), before each member
//   open_structure(type) ... close_structure()
//   open_array(length) ... close_array(); the first returns how many of the elements it wants
//   null(), boolean(value), number(value), name(text), string(text), handle(id), bytes(bytes)
//
// A name is from our own tables, and a string from the capture.
template <class Sink>
class Walk {
 public:
  explicit Walk(Sink& sink) : sink_(sink) {}

  // A chain is a flat array, so its links leave out their own `pNext`.
  void structure(const Struct& type, const void* object, bool is_link = false) {
    sink_.open_structure(type);
    for (const Member& own : type.members) {
      if (!is_link || own.shape != Shape::kChain) member(own, object);
    }
    sink_.close_structure();
  }

  void member(const Member& member, const void* owner) {
    sink_.key(member.name);
    const std::byte* source = static_cast<const std::byte*>(owner) + member.offset;
    if (!member.is_in_place()) source = load<const std::byte*>(source);
    if (!source) return sink_.null();

    switch (member.shape) {
      case Shape::kValue:
      case Shape::kPointer: return element(member, source);
      case Shape::kFixedArray:
        return array(member, source,
                     std::min<uint64_t>(member.count, member.length ? member.length(owner) : member.count));
      case Shape::kArray: return array(member, source, member.length(owner));
      case Shape::kString:
      case Shape::kFixedString: return sink_.string(reinterpret_cast<const char*>(source));
      case Shape::kStringArray: return strings(reinterpret_cast<const char* const*>(source), member.length(owner));
      case Shape::kChain: return chain(reinterpret_cast<const VkBaseInStructure*>(source));
    }
  }

  void named_value(const Enum& enumeration, int32_t value) {
    const EnumValue* found = enumeration.find(value);
    return found ? sink_.name(found->name) : sink_.number(value);
  }

 private:
  void array(const Member& member, const std::byte* first, uint64_t length) {
    if (member.kind == Kind::kByte) return sink_.bytes({first, length});

    const uint64_t wanted = sink_.open_array(length);
    for (uint64_t i = 0; i < wanted; ++i) element(member, first + i * member.size);
    sink_.close_array();
  }

  void strings(const char* const* first, uint64_t length) {
    for (const char* text : elements(first, sink_.open_array(length))) sink_.string(text);
    sink_.close_array();
  }

  void chain(const VkBaseInStructure* link) {
    uint64_t length = 0;
    for (const VkBaseInStructure* each = link; each; each = each->pNext) ++length;

    for (uint64_t wanted = sink_.open_array(length); wanted != 0; --wanted, link = link->pNext)
      structure(*find_chained(link->sType), link, true);
    sink_.close_array();
  }

  void element(const Member& member, const std::byte* source) {
    if (member.kind == Kind::kStruct) return structure(*member.structure, source);

    uint64_t bits = 0;
    copy_element(reinterpret_cast<std::byte*>(&bits), source, member.size);
    const size_t unused_bits = 64 - 8 * member.size;
    switch (member.kind) {
      case Kind::kSigned: return sink_.number(static_cast<int64_t>(bits << unused_bits) >> unused_bits);
      case Kind::kFloat:
        return member.size == 4 ? sink_.number(load<float>(source)) : sink_.number(load<double>(source));
      case Kind::kBool: return bits > 1 ? sink_.number(bits) : sink_.boolean(bits != 0);
      case Kind::kEnum: return named_value(*member.enumeration, load<int32_t>(source));
      case Kind::kFlags: return sink_.name(flag_names(member.enumeration, bits));
      case Kind::kHandle:
      case Kind::kAnyHandle:
        if (ObjectId{bits} == ObjectId::kUnknown) return sink_.name("unknown");
        return bits == 0 ? sink_.null() : sink_.handle(ObjectId{bits});
      case Kind::kToken: return bits == 0 ? sink_.null() : sink_.name(fmt::format("{:#x}", bits));
      default: return sink_.number(bits);
    }
  }

  Sink& sink_;
};

}  // namespace reprise::format
