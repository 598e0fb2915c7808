// What the twin `hostile_names` calls its buffer and its label.
#pragma once

namespace reprise::sync {

// Format directives, quotes, terminal controls (ESC and the one-character CSI), a forged line and invalid UTF-8.
inline constexpr const char* kHostileName =
    "%s%n{} \"q\\ \x1b[31m\x1b]0;title\a \xc2\x9b\r\nerror[9]: forged \xff\xc3 end";

}  // namespace reprise::sync
