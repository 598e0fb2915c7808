#include "cli/crash_report.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>

#include "cli/console.h"
#include "cli/subcommands.h"
#include "replayer/player.h"

namespace reprise::cli {
namespace {

// The heap may be what is damaged, so this allocates nothing.
void report_crash(int signal) {
  const replayer::Player* player = replayer::Player::latest();
  const format::RecordType* type = player ? player->current_type() : nullptr;
  if (!type) {
    raise(signal);
    return;
  }

  char line[512];
  const auto text = fmt::format_to_n(
      line, sizeof(line),
      "reprise: the replay crashed with SIG{} {} call {} ({}), probably in the driver, which may still "
      "have been running earlier work; look for a fault with 'replay --validate', or try another --driver\n",
      sigabbrev_np(signal), type->is_call() ? "at" : "after", number(player->current_call()), type->name());
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line, text.out - line);
  _exit(kCannot);
}

void report_stall(const std::string& message) {
  // Whoever reads the results, such as a pager, may be what the replay is waiting for.
  if (is_printing()) return;

  say(message);
  std::fflush(stdout);
  _exit(kCannot);
}

}  // namespace

void report_stalls() {
  replayer::StallWatchdog::set_handler(report_stall);
}

void report_crashes() {
  // For a driver that overflows the stack.
  static char stack[64 << 10];
  const stack_t spare{.ss_sp = stack, .ss_size = sizeof(stack)};
  sigaltstack(&spare, nullptr);

  struct sigaction action {};
  action.sa_handler = report_crash;
  action.sa_flags = SA_ONSTACK | SA_RESETHAND;
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT}) sigaction(signal, &action, nullptr);
}

}  // namespace reprise::cli
