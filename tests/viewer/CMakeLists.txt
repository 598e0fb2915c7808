add_executable(reprise-viewer-tests axis_test.cpp bad_input_test.cpp journeys_test.cpp window.cpp window_test.cpp)
target_link_libraries(reprise-viewer-tests PRIVATE reprise-test-support reprise-viewer GTest::gtest_main)
add_dependencies(reprise-viewer-tests reprise-broken-driver reprise-demo)
target_compile_definitions(reprise-viewer-tests PRIVATE
  REPRISE_BROKEN_DRIVER="$<TARGET_FILE:reprise-broken-driver>"
  REPRISE_DEMO_PROGRAM="$<TARGET_FILE:reprise-demo>")
target_compile_options(reprise-viewer-tests PRIVATE -O0)
gtest_discover_tests(reprise-viewer-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS system)

# It finds the executor relative to itself, so it lies beside the command.
add_executable(reprise-executor-choice-test executor_choice_test.cpp)
target_link_libraries(reprise-executor-choice-test PRIVATE reprise-viewer GTest::gtest_main)
set_target_properties(reprise-executor-choice-test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
gtest_discover_tests(reprise-executor-choice-test DISCOVERY_TIMEOUT 60 PROPERTIES LABELS system)
