find_package(PNG REQUIRED)

# Beside the command, so that it finds the executor in the same way.
add_executable(reprise-replay-dump replay_dump.cpp)
target_link_libraries(reprise-replay-dump PRIVATE reprise-replayer)
target_compile_options(reprise-replay-dump PRIVATE -O0)
set_target_properties(reprise-replay-dump PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_executable(reprise-system-tests
  arguments_test.cpp
  bad_input_test.cpp
  command_line_test.cpp
  damage_test.cpp
  diff_test.cpp
  drivers.cpp
  executor_test.cpp
  fixture.cpp
  frozen_test.cpp
  gpu_memory_test.cpp
  installation_test.cpp
  lost_device_test.cpp
  lost_signal_test.cpp
  memory_test.cpp
  ordering_test.cpp
  other_device_test.cpp
  other_layers_test.cpp
  output_test.cpp
  partial_test.cpp
  picture.cpp
  presentation_test.cpp
  processes_test.cpp
  ranges.cpp
  scenarios_test.cpp
  trigger_test.cpp
  workloads_test.cpp)
target_link_libraries(reprise-system-tests PRIVATE reprise-format reprise-test-support GTest::gtest_main PNG::PNG)
add_dependencies(reprise-system-tests
  reprise-demo reprise-described reprise-executor-program reprise-full-disk reprise-overlay reprise-posing-executor
  reprise-replay-dump reprise-three-families)
target_compile_definitions(reprise-system-tests PRIVATE
  REPRISE_BUILD_FOLDER="${PROJECT_BINARY_DIR}"
  REPRISE_DEMO_PROGRAM="$<TARGET_FILE:reprise-demo>"
  REPRISE_EXECUTOR_PROGRAM="$<TARGET_FILE:reprise-executor-program>"
  REPRISE_FAMILIES_FOLDER="${PROJECT_BINARY_DIR}/tests/demo/checks/layer"
  REPRISE_FROZEN_FOLDER="${PROJECT_SOURCE_DIR}/tests/frozen"
  REPRISE_FULL_DISK_LIBRARY="$<TARGET_FILE:reprise-full-disk>"
  REPRISE_LAVAPIPE_MANIFEST="${REPRISE_LAVAPIPE_MANIFEST}"
  REPRISE_OVERLAY_FOLDER="${PROJECT_BINARY_DIR}/tests/programs/overlay"
  REPRISE_REPLAY_DUMP="$<TARGET_FILE:reprise-replay-dump>"
  REPRISE_VERSION="${PROJECT_VERSION}"
  $<TARGET_PROPERTY:reprise-quirks,INTERFACE_COMPILE_DEFINITIONS>)

# These tests spend their time in other processes, and take half as long to compile without optimization.
target_compile_options(reprise-system-tests PRIVATE -O0)
set_source_files_properties(picture.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)

# `ctest -LE workload` leaves out the real programs, which take most of the time.
set(workloads "Workloads*:BesideGfxreconstruct.*")
gtest_discover_tests(reprise-system-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_FILTER "${workloads}" PROPERTIES LABELS workload COST 100)
gtest_discover_tests(reprise-system-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_FILTER "-${workloads}" PROPERTIES LABELS system)
