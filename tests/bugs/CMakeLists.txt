# Optimized and without frame pointers, like a game, but with each call left at its line.
set(like_a_game -O2 -g2 -fomit-frame-pointer -fno-optimize-sibling-calls)

add_executable(reprise-callers programs/callers.cpp)
target_compile_options(reprise-callers PRIVATE ${like_a_game})
target_link_options(reprise-callers PRIVATE LINKER:--build-id)
target_link_libraries(reprise-callers PRIVATE Threads::Threads Vulkan::Vulkan)

function(reprise_add_plugin build frame_size build_id)
  set(target reprise-plugin-${build})
  add_library(${target} MODULE programs/plugin.cpp)
  target_compile_options(${target} PRIVATE ${like_a_game})
  target_compile_definitions(${target} PRIVATE PLUGIN_FRAME_SIZE=${frame_size})
  target_link_options(${target} PRIVATE LINKER:--build-id=${build_id})
  target_link_libraries(${target} PRIVATE Vulkan::Vulkan)
  add_dependencies(reprise-callers ${target})
endfunction()
reprise_add_plugin(first 256 sha1)
reprise_add_plugin(second 512 sha1)
reprise_add_plugin(anonymous 256 none)

add_executable(reprise-bugs-tests
  demo_test.cpp
  marked_line.cpp
  prove_test.cpp
  stacks_test.cpp)
target_link_libraries(reprise-bugs-tests PRIVATE reprise-stacks reprise-test-support GTest::gmock GTest::gtest_main)
add_dependencies(reprise-bugs-tests reprise-callers reprise-demo)
target_compile_definitions(reprise-bugs-tests PRIVATE
  REPRISE_CALLERS_PROGRAM="$<TARGET_FILE:reprise-callers>"
  REPRISE_DEMO_PROGRAM="$<TARGET_FILE:reprise-demo>"
  REPRISE_OBJCOPY="${CMAKE_OBJCOPY}"
  REPRISE_PLUGIN_FOLDER="${CMAKE_CURRENT_BINARY_DIR}"
  REPRISE_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_compile_options(reprise-bugs-tests PRIVATE -O0)
gtest_discover_tests(reprise-bugs-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS system)
