#pragma once

#include <pthread.h>

#include <csignal>
#include <thread>

namespace reprise {

// Starts a named thread that takes no signals but for its own faults: the others belong to the program that the layer
// was loaded into.
template <class Function>
std::thread start_thread(const char* name, Function function) {
  struct Blocked {
    Blocked() {
      sigset_t all;
      sigfillset(&all);
      for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) sigdelset(&all, fault);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~Blocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
    sigset_t before;
  } const blocked;

  std::thread thread(std::move(function));
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

// Keeps the calling thread from taking a core from the program each time that it wakes.
inline void yield_to_the_program() {
  const sched_param parameters{};
  pthread_setschedparam(pthread_self(), SCHED_BATCH, &parameters);
}

}  // namespace reprise
