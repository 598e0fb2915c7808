#include <charconv>

#include "cli/subcommands.h"
#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::cli {

FrameRange FrameRange::parse(const std::string& text, const char* option) {
  FrameRange range;
  if (text == "all") return range;

  const auto read = [](std::string_view digits, uint64_t& value) {
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc() && end == digits.end();
  };
  const std::string_view whole = text;
  const size_t dash = whole.find('-');
  const std::string_view last = dash == std::string_view::npos ? whole : whole.substr(dash + 1);
  if (!read(whole.substr(0, dash), range.first) || (!last.empty() && !read(last, range.last)) || range.first == 0 ||
      range.first > range.last) {
    throw Error("{} '{}' is not a range of frames; give 'all', '12' or '10-20', counting from 1", option,
                format::printable(text));
  }
  return range;
}

}  // namespace reprise::cli
