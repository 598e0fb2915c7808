# The judges of `reprise check`. They know it only by its output, and take their verdicts from the specification.

# The vocabulary that the programs are written in.
add_library(reprise-sync-scenario STATIC
  scenario/barriers.cpp
  scenario/bindings.cpp
  scenario/commands.cpp
  scenario/passes.cpp
  scenario/scenario.cpp
  scenario/screen.cpp
  scenario/shading.cpp)
target_link_libraries(reprise-sync-scenario PUBLIC reprise-kit)
file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} scenario/shaders/*)
reprise_add_shaders(reprise-sync-scenario TARGET_ENV vulkan1.2 SOURCES ${shaders})

add_executable(reprise-twin
  twins/advice.cpp
  twins/attachments.cpp
  twins/disputed.cpp
  twins/exact.cpp
  twins/host.cpp
  twins/images.cpp
  twins/indirection.cpp
  twins/lifetimes.cpp
  twins/main.cpp
  twins/one_queue.cpp
  twins/presentation.cpp
  twins/queues.cpp
  twins/runs.cpp
  twins/shaders.cpp
  twins/signals.cpp)
file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} twins/shaders/*)
reprise_add_shaders(reprise-twin TARGET_ENV vulkan1.2 SOURCES ${shaders})
target_link_libraries(reprise-twin PRIVATE reprise-sync-scenario)

# Random programs, and the oracle that judges them.
add_library(reprise-sync-oracle STATIC
  random/draft.cpp
  random/generator.cpp
  random/mutations.cpp
  random/operations.cpp
  random/oracle.cpp
  random/program.cpp
  random/scopes.cpp)
target_link_libraries(reprise-sync-oracle PUBLIC reprise-sync-scenario)

add_executable(reprise-random-program random/main.cpp)
target_link_libraries(reprise-random-program PRIVATE reprise-sync-oracle)
set_target_properties(reprise-twin reprise-random-program PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_executable(reprise-sync-tests command_test.cpp exact_test.cpp outcomes_test.cpp random_test.cpp report.cpp twins_test.cpp)
target_link_libraries(reprise-sync-tests PRIVATE reprise-sync-oracle reprise-test-support GTest::gtest_main)
add_dependencies(reprise-sync-tests reprise-twin reprise-random-program)
target_compile_definitions(reprise-sync-tests PRIVATE
  REPRISE_RANDOM_PROGRAM="$<TARGET_FILE:reprise-random-program>"
  REPRISE_SHADER_CACHE="${CMAKE_CURRENT_BINARY_DIR}/shader-cache"
  REPRISE_TWIN_PROGRAM="$<TARGET_FILE:reprise-twin>")
gtest_discover_tests(reprise-sync-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS sync)

# These spend their time in the driver or in other processes.
foreach(target reprise-sync-scenario reprise-twin reprise-random-program reprise-sync-tests)
  target_compile_options(${target} PRIVATE -O0)
endforeach()
