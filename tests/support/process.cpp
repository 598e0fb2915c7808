#include "tests/support/process.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "tests/support/files.h"

namespace reprise::support {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPollInterval{2};

int checked(int result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

// A file rather than a pipe: nothing has to drain it, and a child that outlives the program cannot hold up the test.
int create_output_file() {
  const int file = checked(memfd_create("output", MFD_CLOEXEC), "memfd_create");
  checked(fcntl(file, F_SETFL, O_APPEND), "fcntl");
  return file;
}

std::string read_output_file(int file) {
  return read_file("/proc/self/fd/" + std::to_string(file));
}

Environment neutral_environment() {
  Environment environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (text.starts_with("VK_") || text.starts_with("REPRISE_") || text.starts_with("GFXRECON_")) continue;

    const size_t equals = text.find('=');
    environment.emplace(text.substr(0, equals), text.substr(equals + 1));
  }

  return environment + Environment{
                           {"DISPLAY", std::nullopt},
                           {"WAYLAND_DISPLAY", std::nullopt},
                           {"VK_ICD_FILENAMES", REPRISE_LAVAPIPE_MANIFEST},
                           {"REPRISE_CACHE", REPRISE_TEST_CACHE},
                           // Mesa's device selection layer would look for the user's displays.
                           {"NODEVICE_SELECT", "1"},
                       };
}

Arguments assignments(const Environment& environment) {
  Arguments list;
  for (const auto& [name, value] : environment) {
    if (value) list.push_back(name + "=" + *value);
  }
  return list;
}

std::vector<char*> null_terminated(const Arguments& strings) {
  std::vector<char*> pointers;
  for (const std::string& string : strings) pointers.push_back(const_cast<char*>(string.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::string describe(const Command& command) {
  std::string text;
  for (const std::string& word : assignments(command.environment) + command.arguments) text += word + " ";
  return text;
}

// Runs in the child, between fork and exec.
void detach_from_test(int out, int err) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);

  const rlimit no_core_files{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_files);

  // A shell ignores SIGINT for its background jobs, and that would be inherited.
  for (const int signal : {SIGINT, SIGQUIT, SIGPIPE}) std::signal(signal, SIG_DFL);

  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(out, STDOUT_FILENO);
  dup2(err, STDERR_FILENO);
}

std::string_view tail(std::string_view text) {
  constexpr size_t kMost = 4000;
  return text.substr(text.size() > kMost ? text.size() - kMost : 0);
}

[[noreturn]] void fail(const Outcome& outcome) {
  std::ostringstream text;
  text << outcome;
  throw std::runtime_error(text.str());
}

}  // namespace

Arguments operator+(Arguments first, const Arguments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Environment operator+(const Environment& first, Environment second) {
  second.insert(first.begin(), first.end());
  return second;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  stream << "\n$ " << outcome.command << "\n";
  stream << (outcome.status == Outcome::kTimedOut ? "timed out" : "status " + std::to_string(outcome.status));
  return stream << "\n--- stdout\n" << tail(outcome.out) << "--- stderr\n" << tail(outcome.err);
}

Process::Process(const Command& command) : command_(command), out_(create_output_file()), err_(create_output_file()) {
  const Arguments variables = assignments(neutral_environment() + command.environment);
  const std::vector<char*> environment = null_terminated(variables);
  const std::vector<char*> arguments = null_terminated(command.arguments);

  id_ = checked(fork(), "fork");
  if (id_ != 0) return;

  detach_from_test(out_, err_);
  if (command.folder.empty() || chdir(command.folder.c_str()) == 0) {
    execvpe(arguments[0], arguments.data(), environment.data());
  }
  std::perror(arguments[0]);
  _exit(127);
}

Process::~Process() {
  if (!finished_) {
    // A server removes its socket if it is asked politely.
    kill(id_, SIGTERM);
    ends_within(std::chrono::seconds(5));
    kill(-id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  close(out_);
  close(err_);
}

std::string Process::out() const {
  return read_output_file(out_);
}

void Process::wait_until(const std::function<bool()>& condition) const {
  const Clock::time_point deadline = Clock::now() + command_.timeout;
  while (!condition()) {
    const bool is_hopeless = ends_within(kPollInterval) || Clock::now() > deadline;
    if (is_hopeless && !condition()) fail({describe(command_), Outcome::kTimedOut, out(), read_output_file(err_)});
  }
}

void Process::wait_for_output(const std::string& text) const {
  wait_until([&] { return out().find(text) != std::string::npos; });
}

bool Process::children_print(const std::string& text) const {
  const Clock::time_point deadline = Clock::now() + command_.timeout;
  while (out().find(text) == std::string::npos) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(kPollInterval);
  }
  return true;
}

Outcome Process::finish() {
  const bool has_ended = ends_within(command_.timeout);

  // Until it is reaped, the program keeps the group's id from being given to another.
  kill(-id_, SIGKILL);
  int status = 0;
  checked(waitpid(id_, &status, 0), "waitpid");
  finished_ = true;

  status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  return {describe(command_), has_ended ? status : Outcome::kTimedOut, out(), read_output_file(err_)};
}

bool Process::ends_within(std::chrono::milliseconds time) const {
  const Clock::time_point deadline = Clock::now() + time;
  while (Clock::now() < deadline) {
    siginfo_t child{};
    waitid(P_PID, id_, &child, WEXITED | WNOHANG | WNOWAIT);
    if (child.si_pid != 0) return true;

    std::this_thread::sleep_for(kPollInterval);
  }
  return false;
}

Outcome run(const Command& command) {
  return Process(command).finish();
}

std::string output_of(const Command& command) {
  const Outcome outcome = run(command);
  if (outcome.status != 0) fail(outcome);
  return outcome.out;
}

}  // namespace reprise::support
