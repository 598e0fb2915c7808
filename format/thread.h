#pragma once

#include <pthread.h>

#include <csignal>
#include <thread>

namespace reprise {

// Starts a named thread that takes no signals: they belong to the program that the layer was loaded into.
template <class Function>
std::thread start_thread(const char* name, Function function) {
  struct Blocked {
    Blocked() {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~Blocked() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
    sigset_t before;
  } const blocked;

  std::thread thread(std::move(function));
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

}  // namespace reprise
