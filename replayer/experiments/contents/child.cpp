#include "replayer/experiments/contents/child.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <climits>
#include <csignal>
#include <sstream>

#include "format/error.h"
#include "format/text/escape.h"
#include "replayer/experiments/contents/channel.h"
#include "replayer/experiments/shortcuts.h"

namespace reprise::replayer::contents {
namespace {

using Shortcut = Shortcuts::Shortcut;

[[noreturn]] void cannot_start(int error) {
  throw Error("cannot start a process for the replay: {}", system_message(error));
}

// This program again. It is killed with this object.
class Child {
 public:
  Child(const std::string& capture, const std::string& driver, const Shortcut* old, const Shortcut* fresh);
  Child(const Child&) = delete;
  ~Child() { end(); }

  int socket() const { return socket_.get(); }
  // Returns the status of waitpid. A child that is dying already keeps its own.
  int end();
  // The end of what it has printed, where drivers give their reasons. Each line starts with a line break.
  std::string last_words() const;

 private:
  Descriptor output_;
  Descriptor socket_;
  pid_t process_ = 0;
};

Child::Child(const std::string& capture, const std::string& driver, const Shortcut* old, const Shortcut* fresh)
    : output_(memfd_create("replay", MFD_CLOEXEC)) {
  int ends[2];
  if (!output_ || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) cannot_start(errno);
  socket_ = Descriptor(ends[0]);
  const Descriptor other_end(ends[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output_.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output_.get(), STDERR_FILENO);
  posix_spawn_file_actions_adddup2(&actions, other_end.get(), kChildSocket);
  if (old) posix_spawn_file_actions_adddup2(&actions, old->file.get(), kOldShortcut);
  if (fresh) posix_spawn_file_actions_adddup2(&actions, fresh->file.get(), kNewShortcut);

  // The job's thread blocks every signal.
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  const char* arguments[] = {"reprise", kChildArgument, capture.c_str(), driver.c_str(), nullptr};
  const int error =
      posix_spawn(&process_, "/proc/self/exe", &actions, &attributes, const_cast<char**>(arguments), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) cannot_start(error);
}

int Child::end() {
  int status = 0;
  if (process_ == 0) return status;
  kill(process_, SIGKILL);
  waitpid(std::exchange(process_, 0), &status, 0);
  return status;
}

std::string Child::last_words() const {
  constexpr off_t kMostBytes = 1000;
  const off_t size = lseek(output_.get(), 0, SEEK_END);
  std::string tail(kMostBytes, '\0');
  const ssize_t count = pread(output_.get(), tail.data(), tail.size(), std::max<off_t>(size - kMostBytes, 0));
  tail.resize(std::max<ssize_t>(count, 0));

  std::string words;
  std::istringstream lines(tail);
  for (std::string line; std::getline(lines, line);) {
    if (!line.empty()) words += "\n" + format::printable(line);
  }
  return words;
}

std::string describe_death(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("the replay ended with status {} and no result", WEXITSTATUS(status));
  return fmt::format("the replay crashed with signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
}

void take_shape(const Message& message, Contents& contents) {
  if (message.body.size() != sizeof(Shape)) return;
  const auto shape = format::load<Shape>(message.body.data());
  contents.format = shape.format;
  contents.extent = shape.extent;
  contents.first_frame = shape.first_frame;
}

Attempt failed(std::string why, bool may_be_the_drivers_fault = false) {
  return {{.failure = std::move(why)}, may_be_the_drivers_fault};
}

}  // namespace

Attempt attempt(const ContentsRequest& request, const std::string& driver, const Watch& watch) {
  const Shortcut* old = watch.shortcuts ? watch.shortcuts->find(driver, request.moment.frame) : nullptr;
  std::optional<Shortcut> fresh;
  if (watch.shortcuts) fresh = Shortcut::empty(driver, request.moment.frame);

  Child child(request.capture.string(), driver, old, fresh ? &*fresh : nullptr);
  send_all(child.socket(),
           bytes_of(Question{request.moment, request.subject, request.validate, old != nullptr, fresh.has_value()}));
  watch.on_progress(0);

  const auto patience = static_cast<int>(std::clamp<int64_t>(request.patience.count(), 0, INT_MAX));
  Contents contents;
  for (Inbox inbox; !inbox.is_closed();) {
    pollfd waits[] = {{watch.cancelled, POLLIN}, {child.socket(), POLLIN}};
    const int ready = poll(waits, std::size(waits), patience);
    if (ready < 0) continue;
    if (waits[0].revents != 0) return failed(kCancelled);
    if (ready == 0) {
      return failed(
          fmt::format("the replay made no progress for {:g} s, and was stopped; 'reprise check' finds "
                      "deadlocks, but not shaders that never end{}",
                      patience / 1000.0, child.last_words()));
    }

    std::optional<Message> message = inbox.receive(child.socket());
    if (!message) continue;
    switch (message->topic) {
      case Topic::kProgress:
        if (message->body.size() == sizeof(float)) watch.on_progress(format::load<float>(message->body.data()));
        break;
      case Topic::kDevice: contents.device = message->text(); break;
      case Topic::kNote: contents.notes.push_back(message->text()); break;
      case Topic::kShortcut:
        if (fresh) watch.shortcuts->add(*std::exchange(fresh, std::nullopt));
        break;
      case Topic::kShape: take_shape(*message, contents); break;
      case Topic::kBytes: contents.bytes = std::move(message->body); return {std::move(contents)};
      case Topic::kBadRequest: return failed(message->text());
      case Topic::kFailure: return failed(message->text() + child.last_words(), true);
    }
  }

  const int status = child.end();
  return failed(describe_death(status) + child.last_words(), true);
}

}  // namespace reprise::replayer::contents
