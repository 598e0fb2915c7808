#include "format/text/json.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "format/codec/wire_buffer.h"
#include "format/text/escape.h"

namespace reprise::format {
namespace {

uint64_t load_unsigned(const std::byte* source, size_t size) {
  uint64_t value = 0;
  copy_element(reinterpret_cast<std::byte*>(&value), source, size);
  return value;
}

int64_t load_signed(const std::byte* source, size_t size) {
  const size_t unused_bits = 64 - 8 * size;
  return static_cast<int64_t>(load_unsigned(source, size) << unused_bits) >> unused_bits;
}

class Printer {
 public:
  explicit Printer(std::string& out) : out_(out) {}

  void record(const Record& record) {
    const RecordType& type = *record.type;
    out_ += '{';
    if (type.is_call()) {
      key("call").number(reprise::number(record.call));
    } else {
      key("record").name(type.name());
    }
    key("frame").number(record.frame);
    key("thread").number(record.thread);
    if (type.is_call()) key("name").name(type.name());

    key("args").out_ += '{';
    for (const Member& own : type.structure->members) {
      if (!is_outcome(type, own)) member(own, record.args);
    }
    out_ += '}';
    for (const Member& own : type.structure->members) {
      if (is_outcome(type, own)) member(own, record.args);
    }
    out_ += '}';
  }

  void structure(const Struct& type, const void* object, bool is_link = false) {
    out_ += '{';
    if (type.has_structure_type()) key("sType").named_value(kStructureTypeEnum, type.structure_type);
    for (const Member& own : type.members) {
      if (!is_link || own.shape != Shape::kChain) member(own, object);
    }
    out_ += '}';
  }

 private:
  // The result and the times stand beside the arguments.
  static bool is_outcome(const RecordType& type, const Member& member) {
    const std::string_view name = member.name;
    return type.is_call() && (name == "result" || name == "startTime" || name == "duration");
  }

  void member(const Member& member, const void* owner) {
    key(member.name);
    const std::byte* source = static_cast<const std::byte*>(owner) + member.offset;
    if (!member.is_in_place()) source = load<const std::byte*>(source);
    if (!source) {
      out_ += "null";
      return;
    }

    switch (member.shape) {
      case Shape::kValue:
      case Shape::kPointer: element(member, source); break;
      case Shape::kFixedArray:
        array(member, source, std::min<uint64_t>(member.count, member.length ? member.length(owner) : member.count));
        break;
      case Shape::kArray: array(member, source, member.length(owner)); break;
      case Shape::kString:
      case Shape::kFixedString: append_json_string(out_, reinterpret_cast<const char*>(source)); break;
      case Shape::kStringArray:
        out_ += '[';
        for (const char* text : elements(reinterpret_cast<const char* const*>(source), member.length(owner))) {
          separate();
          append_json_string(out_, text);
        }
        out_ += ']';
        break;
      case Shape::kChain:
        out_ += '[';
        for (const auto* link = reinterpret_cast<const VkBaseInStructure*>(source); link; link = link->pNext) {
          separate();
          structure(*find_chained(link->sType), link, true);
        }
        out_ += ']';
        break;
    }
  }

  void array(const Member& member, const std::byte* first, uint64_t length) {
    if (member.kind == Kind::kByte) {
      hexadecimal({first, length});
      return;
    }
    out_ += '[';
    for (uint64_t i = 0; i < length; ++i) {
      separate();
      element(member, first + i * member.size);
    }
    out_ += ']';
  }

  void element(const Member& member, const std::byte* source) {
    if (member.kind == Kind::kStruct) return structure(*member.structure, source);

    const uint64_t bits = load_unsigned(source, member.size);
    switch (member.kind) {
      case Kind::kSigned: return number(load_signed(source, member.size));
      case Kind::kFloat: return member.size == 4 ? real(load<float>(source)) : real(load<double>(source));
      case Kind::kBool: return bits > 1 ? number(bits) : word(bits != 0 ? "true" : "false");
      case Kind::kEnum: return named_value(*member.enumeration, load<int32_t>(source));
      case Kind::kFlags: return name(flag_names(member.enumeration, bits));
      case Kind::kHandle:
      case Kind::kAnyHandle:
        if (bits == reprise::number(ObjectId::kUnknown)) return name("unknown");
        return bits == 0 ? word("null") : number(bits);
      case Kind::kToken: return bits == 0 ? word("null") : name(fmt::format("{:#x}", bits));
      default: return number(bits);
    }
  }

  void named_value(const Enum& enumeration, int32_t value) {
    const EnumValue* found = enumeration.find(value);
    return found ? name(found->name) : number(value);
  }

  // JSON has no numbers for these.
  template <class Real>
  void real(Real value) {
    if (std::isnan(value)) return name("NaN");
    if (std::isinf(value)) return name(value < 0 ? "-Infinity" : "Infinity");
    number(value);
  }

  template <class Number>
  void number(Number value) {
    char digits[32];
    out_.append(digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr);
  }

  void hexadecimal(Bytes bytes) {
    out_ += '"';
    size_t position = out_.size();
    out_.resize(position + 2 * bytes.size());
    for (const std::byte byte : bytes) {
      out_[position++] = "0123456789abcdef"[std::to_integer<int>(byte >> 4)];
      out_[position++] = "0123456789abcdef"[std::to_integer<int>(byte) & 15];
    }
    out_ += '"';
  }

  void word(std::string_view text) { out_ += text; }

  // For text from our own tables, which needs no escaping.
  void name(std::string_view text) {
    out_ += '"';
    out_ += text;
    out_ += '"';
  }

  Printer& key(std::string_view text) {
    separate();
    name(text);
    out_ += ':';
    return *this;
  }

  void separate() {
    if (out_.back() != '{' && out_.back() != '[') out_ += ',';
  }

  std::string& out_;
};

}  // namespace

void append_json(std::string& out, const Record& record) {
  Printer(out).record(record);
}

void append_json(std::string& out, const Struct& type, const void* object) {
  Printer(out).structure(type, object);
}

std::string flag_names(const Enum* bits, uint64_t mask) {
  if (const EnumValue* whole = bits ? bits->find(static_cast<int64_t>(mask)) : nullptr) return whole->name;

  std::string names;
  uint64_t unnamed = 0;
  for (; mask != 0; mask &= mask - 1) {
    const uint64_t bit = mask & -mask;
    if (const EnumValue* found = bits ? bits->find(static_cast<int64_t>(bit)) : nullptr) {
      names.append(names.empty() ? "" : "|").append(found->name);
    } else {
      unnamed |= bit;
    }
  }
  if (unnamed != 0) names += fmt::format("{}{:#x}", names.empty() ? "" : "|", unnamed);
  return names.empty() ? "0" : names;
}

}  // namespace reprise::format
