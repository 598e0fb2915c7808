#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "cli/subcommands.h"
#include "format/error.h"
#include "format/text/escape.h"
#include "replayer/driver.h"

namespace reprise::cli {
namespace {

struct Size {
  unsigned width = 0;
  unsigned height = 0;
};

Size parse_size(const std::string& text) {
  Size size;
  if (text.empty()) return size;

  char extra = 0;
  const bool is_pair = std::sscanf(text.c_str(), "%5ux%5u%c", &size.width, &size.height, &extra) == 2;
  if (!is_pair || size.width < 800 || size.height < 500 || size.width > 4096 || size.height > 4096)
    throw Error("--size cannot be '{}'; give one from 800x500 to 4096x4096", format::printable(text));
  return size;
}

}  // namespace

int view(const ViewOptions& options) {
  const Size size = parse_size(options.size);
  if (options.file.empty() && !options.screenshot.empty()) throw Error("--screenshot needs a capture; name one");
  if (!options.driver.empty()) replayer::check_driver(options.driver);
  const std::string program = std::filesystem::read_symlink("/proc/self/exe").replace_filename("reprise-view");

  // viewer/main.cpp takes them in this order.
  execl(program.c_str(), program.c_str(), options.file.c_str(), std::to_string(options.call).c_str(),
        options.object.c_str(), options.pane.c_str(), options.driver.c_str(), options.screenshot.c_str(),
        std::to_string(size.width).c_str(), std::to_string(size.height).c_str(), nullptr);
  throw Error("cannot run '{}': {}; build or install Reprise again", format::printable(program), system_message(errno));
}

}  // namespace reprise::cli
