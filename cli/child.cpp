#include "cli/child.h"

#include <spawn.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <cerrno>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::cli {

Child::Child(const std::vector<std::string>& command) {
  sigset_t handled;
  sigset_t before;
  sigemptyset(&handled);
  for (const int number : {SIGCHLD, SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGPIPE}) sigaddset(&handled, number);
  sigprocmask(SIG_BLOCK, &handled, &before);
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, there would be no status to wait for
  signals_ = Descriptor(signalfd(-1, &handled, SFD_CLOEXEC));
  // A launcher may start the game and leave.
  prctl(PR_SET_CHILD_SUBREAPER, 1);

  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string& argument : command) arguments.push_back(const_cast<char*>(argument.c_str()));
  arguments.push_back(nullptr);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &before);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  const int error = posix_spawnp(&process_, arguments.front(), nullptr, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  if (error == 0) return;

  throw Error(
      "cannot start '{}': {}; {}", format::printable(command.front()), system_message(error),
      error == ENOENT ? "check its name, or give its full path" : "check that it is a program that you may run");
}

void Child::handle_signal() {
  signalfd_siginfo signal{};
  if (read(signals_.get(), &signal, sizeof(signal)) != sizeof(signal) || signal.ssi_signo == SIGPIPE) return;

  was_signaled_ |= signal.ssi_signo != SIGCHLD;
  if (signal.ssi_signo == SIGCHLD) {
    reap();
  } else if (status_) {
    is_interrupted_ = true;
  } else if (signal.ssi_code != SI_KERNEL) {  // the terminal signals the program itself
    kill(process_, static_cast<int>(signal.ssi_signo));
  }
}

void Child::reap() {
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
    if (ended == process_) status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }
  has_orphans_ = status_ && ended == 0;
}

}  // namespace reprise::cli
