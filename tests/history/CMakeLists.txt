add_executable(reprise-history-tests history_test.cpp)
target_link_libraries(reprise-history-tests PRIVATE reprise-analysis reprise-test-support GTest::gtest_main)
target_compile_definitions(reprise-history-tests PRIVATE REPRISE_DEMO_PROGRAM="$<TARGET_FILE:reprise-demo>")
target_compile_options(reprise-history-tests PRIVATE -O0)
add_dependencies(reprise-history-tests reprise-demo)

# One process, since they all share one recording.
add_test(NAME History.OfTheDemo COMMAND reprise-history-tests)
set_tests_properties(History.OfTheDemo PROPERTIES LABELS system)

# Each needs a process of its own.
add_executable(reprise-paged-tests paged_test.cpp)
target_link_libraries(reprise-paged-tests PRIVATE reprise-analysis reprise-test-support GTest::gtest_main)
gtest_discover_tests(reprise-paged-tests DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unit)
