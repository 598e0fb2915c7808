find_package(Flatbuffers REQUIRED NAMES Flatbuffers FlatBuffers flatbuffers)

add_executable(reprise-unit-tests
  ambiguous_write_test.cpp
  file_test.cpp
  fit_test.cpp
  handle_map_test.cpp
  picture_test.cpp
  random_values.cpp
  ranges_test.cpp
  real_capture_test.cpp
  round_trip_test.cpp
  spool_test.cpp
  state_test.cpp
  text_test.cpp
  tracking_test.cpp)
reprise_add_shaders(reprise-unit-tests TARGET_ENV vulkan1.2 SOURCES shaders/addresses.comp shaders/writes.comp)
target_link_libraries(reprise-unit-tests PRIVATE
  reprise-layer-parts reprise-replayer reprise-test-support flatbuffers::flatbuffers GTest::gmock GTest::gtest_main)
target_compile_definitions(reprise-unit-tests PRIVATE
  REPRISE_DOCS="${PROJECT_SOURCE_DIR}/docs"
  REPRISE_SCHEMA="${PROJECT_BINARY_DIR}/share/reprise/capture.fbs")
# The code under test is in the libraries. The tests themselves compile in half the time without optimization.
target_compile_options(reprise-unit-tests PRIVATE -O0)
gtest_discover_tests(reprise-unit-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unit)

add_test(NAME Generator.RefusesACommandOfNoKind
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/unclassified_command.py --registry ${REPRISE_REGISTRY}
          --grammar ${REPRISE_SPIRV_GRAMMAR} --out ${CMAKE_CURRENT_BINARY_DIR}/unclassified)
set_tests_properties(Generator.RefusesACommandOfNoKind PROPERTIES LABELS unit
  ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/format PASS_REGULAR_EXPRESSION "vkCmdExecuteCommands has no kind")
