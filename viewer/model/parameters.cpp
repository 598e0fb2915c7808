#include "viewer/model/parameters.h"

#include <bit>
#include <cstring>
#include <utility>

#include "format/text/quantities.h"
#include "format/text/walk.h"

namespace reprise::viewer {
namespace {

// The constant that a member stands for when all of its bits are set, or null.
const char* name_of_all_ones(std::string_view member, uint64_t value) {
  constexpr std::pair<const char*, const char*> kByEnding[] = {
      {"QueueFamilyIndex", "VK_QUEUE_FAMILY_IGNORED"}, {"levelCount", "VK_REMAINING_MIP_LEVELS"},
      {"layerCount", "VK_REMAINING_ARRAY_LAYERS"},     {"Subpass", "VK_SUBPASS_EXTERNAL"},
      {"attachment", "VK_ATTACHMENT_UNUSED"},
  };
  if (value == UINT64_MAX) return member == "size" || member == "range" ? "VK_WHOLE_SIZE" : "UINT64_MAX";
  for (const auto& [ending, name] : kByEnding) {
    if (value == UINT32_MAX && member.ends_with(ending)) return name;
  }
  return nullptr;
}

// The sink of a format::Walk.
class ParameterList {
 public:
  explicit ParameterList(uint64_t most_elements) : most_elements_(most_elements) {}

  std::vector<Parameter> take() { return std::move(lines_); }

  void key(const char* name) { key_ = name; }

  void open_structure(const format::Struct& type) { open(type.name, 0); }
  void close_structure() { close(true); }

  uint64_t open_array(uint64_t length) {
    open(format::count_of(length, "element"), length);
    return std::min(length, most_elements_);
  }
  void close_array() { close(false); }

  void null() {
    if (key_ == "pNext") return key_.clear();
    add(Kind::kNull, "null");
  }
  void boolean(bool value) { add(Kind::kNumber, value ? "true" : "false"); }
  void name(std::string_view text) { add(text == "0" ? Kind::kNumber : Kind::kName, std::string(text)); }
  void string(const char* text) { add(Kind::kString, text); }
  void handle(ObjectId id) { add(Kind::kHandle, "").object = id; }

  void number(uint64_t value) {
    const char* constant = name_of_all_ones(key_, value);
    add(constant ? Kind::kName : Kind::kNumber, constant ? constant : std::to_string(value));
  }
  template <class Number>
  void number(Number value) {
    add(Kind::kNumber, fmt::format("{}", value));
  }

  // As 32-bit words, which is what constants nearly always are. One that looks like a float is also shown as that.
  void bytes(format::Bytes bytes) {
    open(format::count_of(bytes.size(), "byte"), (bytes.size() + 3) / 4);
    for (size_t offset = 0; offset < std::min(bytes.size(), 4 * most_elements_); offset += 4) {
      const size_t size = std::min<size_t>(bytes.size() - offset, 4);
      uint32_t word = 0;
      std::memcpy(&word, &bytes[offset], size);

      const uint32_t exponent = word >> 23 & 0xff;
      const bool is_float = exponent > 100 && exponent < 154;
      key_ = fmt::format("+{}", offset);
      add(Kind::kBytes, is_float ? fmt::format("{:08x}  {}", word, std::bit_cast<float>(word))
                                 : fmt::format("{:0{}x}  {}", word, 2 * size, static_cast<int32_t>(word)));
    }
    close(false);
  }

 private:
  using Kind = Parameter::Kind;

  struct Group {
    size_t line;
    uint64_t length;
    uint64_t next = 0;
  };

  Parameter& add(Kind kind, std::string value) {
    std::string name = key_.empty() ? fmt::format("[{}]", groups_.back().next++) : std::exchange(key_, "");
    return lines_.emplace_back(Parameter{static_cast<int>(groups_.size()), std::move(name), kind, std::move(value)});
  }

  void open(std::string title, uint64_t length) {
    add(Kind::kGroup, std::move(title));
    groups_.push_back({lines_.size() - 1, length});
  }

  void close(bool has_names) {
    const Group group = groups_.back();
    if (group.length > most_elements_) {
      key_ = "…";
      add(Kind::kNull, fmt::format("{} more, which 'reprise dump' prints", group.length - most_elements_));
    }
    groups_.pop_back();
    join_numbers(group.line, has_names);
  }

  void join_numbers(size_t group, bool has_names) {
    const std::span<const Parameter> parts = std::span(lines_).subspan(group + 1);
    const auto is_plain_number = [](const Parameter& part) {
      return part.kind == Kind::kNumber && part.value.find(',') == std::string::npos;
    };
    if (parts.empty() || parts.size() > (has_names ? 4 : 16) || !std::ranges::all_of(parts, is_plain_number)) return;

    std::string joined;
    for (const Parameter& part : parts)
      joined += (joined.empty() ? "" : ", ") + (has_names ? part.name + " " : "") + part.value;
    lines_.resize(group + 1);
    lines_.back().kind = Kind::kNumber;
    lines_.back().value = std::move(joined);
  }

  const uint64_t most_elements_;
  std::vector<Parameter> lines_;
  std::vector<Group> groups_;
  std::string key_;  // of the next value; empty for an element of an array
};

}  // namespace

std::vector<Parameter> parameters_of(const format::Record& record, uint64_t most_elements) {
  ParameterList list(most_elements);
  for (const format::Member& member : record.type->structure->members) format::Walk(list).member(member, record.args);
  return list.take();
}

}  // namespace reprise::viewer
