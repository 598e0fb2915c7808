add_executable(reprise-contents-scene scenes/images.cpp scenes/main.cpp scenes/stage.cpp scenes/submits.cpp)
target_link_libraries(reprise-contents-scene PRIVATE reprise-kit)

add_library(reprise-broken-driver MODULE broken_driver.cpp)

add_executable(reprise-contents-tests contents_test.cpp failures_test.cpp main.cpp recorded.cpp texels_test.cpp)
target_link_libraries(reprise-contents-tests PRIVATE reprise-experiments reprise-test-support GTest::gtest)
add_dependencies(reprise-contents-tests reprise-broken-driver reprise-contents-scene reprise-demo)
target_compile_definitions(reprise-contents-tests PRIVATE
  REPRISE_BROKEN_DRIVER="$<TARGET_FILE:reprise-broken-driver>"
  REPRISE_DEMO_PROGRAM="$<TARGET_FILE:reprise-demo>"
  REPRISE_LAVAPIPE_MANIFEST="${REPRISE_LAVAPIPE_MANIFEST}"
  REPRISE_SCENE_PROGRAM="$<TARGET_FILE:reprise-contents-scene>")
# It is its own child, and finds the executor as `reprise` does.
set_target_properties(reprise-contents-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

target_compile_options(reprise-contents-scene PRIVATE -O0)
target_compile_options(reprise-contents-tests PRIVATE -O0)
gtest_discover_tests(reprise-contents-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS system)
