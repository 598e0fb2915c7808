#include "format/spool/trigger.h"

#include <csignal>

#include "cli/console.h"
#include "cli/process_tree.h"
#include "cli/subcommands.h"
#include "format/error.h"

namespace reprise::cli {

int trigger(const TriggerOptions& options) {
  if (kill(static_cast<pid_t>(options.process_id), 0) != 0 && errno == ESRCH)
    throw Error("there is no process {}; give the id that 'reprise record --wait' printed", options.process_id);

  // The id of a launcher or of `reprise record` does as well as the game's.
  bool has_found = false;
  for (const uint32_t process_id : family_of(options.process_id)) {
    const std::optional<format::Triggered> answer = format::pull_trigger_of(process_id);
    if (!answer) continue;

    print(fmt::format("process {} {} capturing at the end of its frame\n", process_id,
                      answer == format::Triggered::kStarts ? "starts" : "stops"));
    has_found = true;
  }
  if (has_found) return kFine;

  throw Error(
      "process {} is not waiting to be recorded; start it with 'reprise record --wait' as this user, and let it make "
      "its Vulkan device first",
      options.process_id);
}

}  // namespace reprise::cli
