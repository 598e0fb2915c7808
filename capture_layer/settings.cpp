#include "capture_layer/settings.h"

#include <cerrno>
#include <cstdlib>
#include <initializer_list>

#include "format/error.h"
#include "format/spool/handoff.h"
#include "format/text/escape.h"

namespace reprise::layer {
namespace {

std::string_view variable(const char* name) {
  return format::or_empty(std::getenv(name));
}

// The position of a variable's value among `choices`. The first is the default.
template <class Choice>
Choice choose(const char* name, std::initializer_list<std::string_view> choices) {
  const std::string_view value = variable(name);
  std::string listed;
  int position = 0;
  for (const std::string_view choice : choices) {
    if (value.empty() || value == choice) return static_cast<Choice>(position);
    listed += fmt::format("{}{}", position++ == 0 ? "" : " or ", choice);
  }
  throw Error("{} is '{}'; set it to {}", name, format::printable(value), listed);
}

}  // namespace

Settings Settings::from_environment() {
  const std::string_view output = variable("REPRISE_OUTPUT");
  const std::string_view frames = variable("REPRISE_FRAMES");
  const std::string_view hotkey = variable("REPRISE_HOTKEY");
  return {
      .output = std::filesystem::absolute(output.empty() ? fmt::format("{}.rpr", program_invocation_short_name)
                                                         : std::string(output)),
      .recorder_socket = std::string(variable(format::kRecorderVariable)),
      .checksums = choose<bool>("REPRISE_CHECKSUMS", {"0", "1"}),
      .stacks = choose<bool>("REPRISE_STACKS", {"0", "1"}),
      .keeps_arguments = choose<bool>("REPRISE_KEEP_ARGUMENTS", {"0", "1"}),
      .frame_end = choose<format::FrameEnd>("REPRISE_FRAME_ON", {"present", "submit"}),
      .tracker = choose<Tracker>("REPRISE_TRACKER", {"auto", "kernel", "compare"}),
      .frames =
          frames.empty() ? std::vector<format::FrameRange>() : format::FrameRange::parse_list(frames, "REPRISE_FRAMES"),
      .hotkey = std::string(hotkey),
      .waits = choose<bool>("REPRISE_WAIT", {"0", "1"}) || !hotkey.empty(),
  };
}

}  // namespace reprise::layer
