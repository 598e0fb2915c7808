// A driver that crashes as it is loaded, or with REPRISE_TEST_HANG never returns.
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

[[gnu::constructor]] static void break_down() {
  std::fputs("the broken driver is loaded\n", stderr);
  while (std::getenv("REPRISE_TEST_HANG")) pause();

  prctl(PR_SET_DUMPABLE, 0);
  std::raise(SIGSEGV);
}
