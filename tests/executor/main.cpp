#include <gtest/gtest.h>

#include <cstdlib>

int main(int argc, char** argv) {
  const char* other_driver = std::getenv("REPRISE_TEST_DRIVER");
  for (const char* variable : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    setenv(variable, other_driver != nullptr ? other_driver : REPRISE_EXECUTOR_MANIFEST, 1);
  }
  setenv("REPRISE_CACHE", REPRISE_TEST_CACHE, 1);
  // Mesa's device selection layer would look for the user's displays.
  setenv("NODEVICE_SELECT", "1", 1);

  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
