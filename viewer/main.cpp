// `reprise view` runs this program, so that the other subcommands load no window system and no font library.
#include <cstdio>
#include <string_view>

#include "format/error.h"
#include "replayer/experiments/contents.h"
#include "viewer/platform/platform.h"

int main(int count, char** arguments) {
  using namespace reprise;
  replayer::serve_contents_if_asked(count, arguments);
  try {
    if (count != 9) throw Error("this program is a part of Reprise; run 'reprise view FILE'");

    const viewer::Options options{.file = arguments[1],
                                  .call = std::stoull(arguments[2]),
                                  .object = arguments[3],
                                  .pane = arguments[4],
                                  .driver = arguments[5],
                                  .screenshot = arguments[6],
                                  .width = static_cast<uint32_t>(std::stoul(arguments[7])),
                                  .height = static_cast<uint32_t>(std::stoul(arguments[8]))};
    if (options.screenshot.empty()) {
      viewer::run_in_window(options);
    } else {
      viewer::write_screenshot(options);
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "reprise: %s\n", error.what());
    return 2;
  }
}
