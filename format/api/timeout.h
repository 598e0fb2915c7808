// REPRISE_TIMEOUT, which the executor and the replayer both obey.
#pragma once

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdlib>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::format {

inline constexpr std::chrono::duration<double> kDefaultTimeout(60);

// Throws Error for a value that means nothing.
inline std::chrono::duration<double> read_timeout() {
  const std::string_view text = or_empty(std::getenv("REPRISE_TIMEOUT"));
  if (text.empty()) return kDefaultTimeout;

  double seconds = 0;
  if (std::from_chars(text.begin(), text.end(), seconds).ptr != text.end() || !(seconds > 0))
    throw Error("REPRISE_TIMEOUT is '{}'; set it to a number of seconds above 0, or unset it", printable(text));
  return std::chrono::duration<double>(std::min(seconds, 1e6));
}

}  // namespace reprise::format
