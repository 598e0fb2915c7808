#include "format/file/frame_range.h"

#include <algorithm>
#include <charconv>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::format {

FrameRange FrameRange::parse(std::string_view text, const char* option) {
  FrameRange range;
  if (text == "all") return range;

  const auto read = [](std::string_view digits, uint64_t& value) {
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc() && end == digits.end();
  };
  const size_t dash = text.find('-');
  const std::string_view last = dash == std::string_view::npos ? text : text.substr(dash + 1);
  if (!read(text.substr(0, dash), range.first) || (!last.empty() && !read(last, range.last)) || range.first == 0 ||
      range.first > range.last) {
    throw Error("{} '{}' is not a range of frames; give 'all', '12' or '10-20', counting from 1", option,
                printable(text));
  }
  return range;
}

std::vector<FrameRange> FrameRange::parse_list(std::string_view text, const char* option) {
  std::vector<FrameRange> ranges;
  for (size_t begin = 0; begin <= text.size();) {
    const size_t end = std::min(text.find(',', begin), text.size());
    const FrameRange range = parse(text.substr(begin, end - begin), option);
    if (!ranges.empty() && range.first <= ranges.back().last)
      throw Error("the ranges of {} '{}' overlap or fall; give them as in '10-12,50-52'", option, printable(text));

    ranges.push_back(range);
    begin = end + 1;
  }
  return ranges;
}

}  // namespace reprise::format
