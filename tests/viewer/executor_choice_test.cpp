#include <gtest/gtest.h>
#include <unistd.h>

#include <set>
#include <string>

#include "replayer/driver.h"
#include "viewer/gpu/device.h"

namespace reprise::viewer {
namespace {

std::set<std::string> whole_environment() {
  std::set<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.insert(*entry);
  return entries;
}

// The viewer's replays inherit it, and may be on any driver.
TEST(ChoiceOfExecutor, LeavesTheEnvironmentAsItWas) {
  const std::set<std::string> before = whole_environment();
  {
    const ExecutorChoice choice;
    EXPECT_TRUE(replayer::is_executor_selected());
  }
  EXPECT_EQ(whole_environment(), before);
}

}  // namespace
}  // namespace reprise::viewer
