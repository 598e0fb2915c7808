#include "analysis/report/findings_file.h"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "analysis/report/edits.h"
#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

using Json = nlohmann::json;

// What is not ASCII is only ever in names and sentences, which are not read. JSON starts with ASCII, so a zero byte
// tells UTF-16.
std::string as_ascii(std::string_view bytes) {
  const bool has_mark = bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
  const bool is_big_endian = bytes.starts_with('\xfe') || bytes.starts_with('\0');
  const size_t width = has_mark || bytes.substr(0, 2).find('\0') != std::string_view::npos ? 2 : 1;
  bytes.remove_prefix(has_mark ? 2 : bytes.starts_with("\xef\xbb\xbf") ? 3 : 0);

  std::string text;
  for (size_t i = 0; i + width <= bytes.size(); i += width) {
    const auto low = static_cast<uint8_t>(bytes[width == 2 && is_big_endian ? i + 1 : i]);
    const bool has_high_byte = width == 2 && bytes[is_big_endian ? i : i + 1] != 0;
    text += has_high_byte || low >= 0x80 ? '?' : static_cast<char>(low);
  }
  return text;
}

std::string read_text(const std::filesystem::path& path, const std::string& name) {
  std::error_code ignored;
  std::ifstream file(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path, ignored)) {
    throw Error("cannot read '{}': {}; name a file that 'reprise check --json' wrote", name,
                system_message(file ? EISDIR : errno));
  }
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return as_ascii(bytes.view());
}

Edit edit_of(const Json& given) {
  Edit edit{CallIndex{given.at("call").get<uint64_t>()}};
  if (!given.contains("insert")) {
    const Json& value = given.at("value");
    edit.member = given.at("member").get<std::string>();
    edit.value = value.is_number_unsigned() ? value.dump() : value.get<std::string>();
    return edit;
  }

  const Json& barrier = given.at("insert");
  const auto mask = [&](const char* member) { return original_mask(member, barrier.at(member).get<std::string>()); };
  edit.insertion =
      Edit::Insertion{{mask("srcStageMask"), mask("srcAccessMask"), mask("dstStageMask"), mask("dstAccessMask")}};
  if (barrier.contains("srcSubpass"))
    edit.insertion->subpasses = {barrier.at("srcSubpass").get<uint32_t>(), barrier.at("dstSubpass").get<uint32_t>()};
  return edit;
}

void add_finding(const Json& finding, FindingsFile& file) {
  file.ids.insert(finding.at("id").get<std::string>());
  if (!finding.contains("fix") || !finding.at("fix").contains("edits")) return;
  for (const Json& edit : finding.at("fix").at("edits")) file.edits.push_back(edit_of(edit));
}

// The parser does not say where a value is, so this counts brackets: a finding is what opens at the third level.
size_t offset_of_finding(std::string_view text, size_t index) {
  int depth = 1;
  bool is_in_string = false;
  for (size_t i = std::min(text.find("\"findings\""), text.size()); i < text.size(); ++i) {
    const char letter = text[i];
    if (is_in_string && letter == '\\') ++i;
    if (letter == '"') is_in_string = !is_in_string;
    if (is_in_string || letter == '"') continue;

    if (depth == 2 && letter == ',') --index;
    if (depth == 2 && index == 0 && letter != ',' && !std::isspace(letter)) return i;
    depth += letter == '{' || letter == '[' ? 1 : letter == '}' || letter == ']' ? -1 : 0;
  }
  return 0;
}

}  // namespace

FindingsFile FindingsFile::read(const std::filesystem::path& path) {
  const std::string name = format::printable(path.string());
  const std::string text = read_text(path, name);
  const auto fault = [&](size_t offset, std::string_view what) {
    const std::string_view before = std::string_view(text).substr(0, offset);
    return Error("'{}', line {}: {}; mend it, or write it again with 'reprise check --json'", name,
                 std::ranges::count(before, '\n') + 1, format::printable(what));
  };

  Json whole;
  try {
    whole = Json::parse(text);
  } catch (const Json::parse_error& error) {
    throw fault(std::max<size_t>(error.byte, 1) - 1,
                error.byte > text.size() ? "the JSON ends too soon" : "this is not JSON");
  } catch (const Json::exception&) {
    throw fault(0, "a number in it is too large");
  }
  if (!whole.is_object() || !whole.contains("findings") || !whole.at("findings").is_array())
    throw fault(0, "it has no list \"findings\"");

  FindingsFile file;
  for (size_t index = 0; const Json& finding : whole.at("findings")) {
    try {
      add_finding(finding, file);
    } catch (const Json::exception&) {
      throw fault(offset_of_finding(text, index), "this finding has no \"id\", or has an edit that is not whole");
    } catch (const Error& error) {
      throw fault(offset_of_finding(text, index), error.what());
    }
    ++index;
  }
  return file;
}

}  // namespace reprise::analysis
