#include "cli/child.h"
#include "cli/subcommands.h"
#include "replayer/driver.h"

namespace reprise::cli {

int run(const RunOptions& options) {
  replayer::select_driver(replayer::kExecutor);
  Child child(options.command);
  while (!child.status()) child.handle_signal();
  return *child.status();
}

}  // namespace reprise::cli
