#include "tests/programs/quirks/quirks.h"

#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <set>
#include <sstream>
#include <string>

namespace reprise::quirks {
namespace {

using Names = std::set<std::string, std::less<>>;

Names names_in_environment() {
  const char* variable = std::getenv("REPRISE_TEST_QUIRKS");
  std::istringstream list(variable != nullptr ? variable : "");

  Names names;
  for (std::string name; std::getline(list, name, ',');) names.insert(name);
  return names;
}

Names& enabled_names() {
  static Names names = names_in_environment();
  return names;
}

std::mutex trap_mutex;
std::condition_variable trap_changed;
std::string trapped_command;
Trap armed_trap = Trap::kCrash;
bool holding = false;

void hold(std::unique_lock<std::mutex>& lock) {
  holding = true;
  trap_changed.notify_all();
  trap_changed.wait(lock, [] { return !holding; });
}

}  // namespace

void enable(std::string_view quirk) {
  enabled_names().emplace(quirk);
}

bool enabled(std::string_view quirk) {
  return enabled_names().contains(quirk);
}

bool any_enabled() {
  return !enabled_names().empty();
}

void set_trap(std::string_view command, Trap trap) {
  std::lock_guard lock(trap_mutex);
  trapped_command = command;
  armed_trap = trap;
}

void wait_until_held() {
  std::unique_lock lock(trap_mutex);
  trap_changed.wait(lock, [] { return holding; });
}

void release() {
  std::lock_guard lock(trap_mutex);
  holding = false;
  trap_changed.notify_all();
}

TrappedCall::TrappedCall(std::string_view command) {
  std::unique_lock lock(trap_mutex);
  if (command != trapped_command) return;
  trapped_command.clear();

  switch (armed_trap) {
    case Trap::kCrash: std::raise(SIGSEGV); break;
    case Trap::kHoldOnEntry: hold(lock); break;
    case Trap::kHoldOnReturn: hold_on_return_ = true; break;
  }
}

TrappedCall::~TrappedCall() {
  if (!hold_on_return_) return;

  std::unique_lock lock(trap_mutex);
  hold(lock);
}

}  // namespace reprise::quirks
