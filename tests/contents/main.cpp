#include <gtest/gtest.h>

#include <cstdlib>

#include "replayer/driver.h"
#include "replayer/experiments/contents.h"

int main(int count, char** arguments) {
  reprise::replayer::serve_contents_if_asked(count, arguments);

  // For the children, lavapipe is the system's one driver.
  reprise::replayer::select_driver(REPRISE_LAVAPIPE_MANIFEST);
  setenv("REPRISE_CACHE", REPRISE_TEST_CACHE, 1);

  testing::InitGoogleTest(&count, arguments);
  return RUN_ALL_TESTS();
}
