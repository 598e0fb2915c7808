#include "format/text/json.h"

#include <charconv>
#include <cmath>

#include "format/text/escape.h"
#include "format/text/walk.h"

namespace reprise::format {
namespace {

// The sink of a Walk.
class Printer {
 public:
  explicit Printer(std::string& out) : out_(out), start_(out.size()) {}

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
      if (!is_outcome(type, own)) Walk(*this).member(own, record.args);
    }
    out_ += '}';
    for (const Member& own : type.structure->members) {
      if (is_outcome(type, own)) Walk(*this).member(own, record.args);
    }
    out_ += '}';
  }

  Printer& key(std::string_view text) {
    name(text);
    out_ += ':';
    return *this;
  }

  void open_structure(const Struct& type) {
    word("{");
    if (type.has_structure_type()) Walk(key("sType")).named_value(kStructureTypeEnum, type.structure_type);
  }
  void close_structure() { out_ += '}'; }

  uint64_t open_array(uint64_t length) {
    word("[");
    return length;
  }
  void close_array() { out_ += ']'; }

  void null() { word("null"); }
  void boolean(bool value) { word(value ? "true" : "false"); }
  void handle(ObjectId id) { number(reprise::number(id)); }

  template <class Number>
  void number(Number value) {
    // JSON has no numbers for these.
    if (std::isnan(value)) return name("NaN");
    if (std::isinf(value)) return name(std::signbit(value) ? "-Infinity" : "Infinity");

    char digits[32];
    word({digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr});
  }

  void name(std::string_view text) {
    word("\"");
    out_ += text;
    out_ += '"';
  }

  void string(const char* text) {
    word("");
    append_json_string(out_, text);
  }

  void bytes(Bytes bytes) {
    word("\"");
    size_t position = out_.size();
    out_.resize(position + 2 * bytes.size());
    for (const std::byte byte : bytes) {
      out_[position++] = "0123456789abcdef"[std::to_integer<int>(byte >> 4)];
      out_[position++] = "0123456789abcdef"[std::to_integer<int>(byte) & 15];
    }
    out_ += '"';
  }

 private:
  // The result and the times stand beside the arguments.
  static bool is_outcome(const RecordType& type, const Member& member) {
    const std::string_view name = member.name;
    return type.is_call() && (name == "result" || name == "startTime" || name == "duration");
  }

  // Starts a key or a value, after a comma if it needs one.
  void word(std::string_view text) {
    if (out_.size() != start_ && out_.back() != '{' && out_.back() != '[' && out_.back() != ':') out_ += ',';
    out_ += text;
  }

  std::string& out_;
  const size_t start_;
};

}  // namespace

void append_json(std::string& out, const Record& record) {
  Printer(out).record(record);
}

void append_json(std::string& out, const Struct& type, const void* object) {
  Printer printer(out);
  Walk(printer).structure(type, object);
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
