# Parsing the standard headers is nearly half of the time that a source takes. Targets that are compiled alike share one
# precompiled copy. Sources still include what they use: clang-tidy sees them without it.
set(standard_headers
  <algorithm> <array> <atomic> <chrono> <deque> <filesystem> <functional> <map> <memory> <mutex> <optional> <span>
  <string> <thread> <unordered_map> <vector>)

# The first target compiles HEADERS, and the others use its copy.
function(reprise_precompile first)
  cmake_parse_arguments(arg "" "" "FOR;HEADERS" ${ARGN})
  target_precompile_headers(${first} PRIVATE ${arg_HEADERS})
  foreach(target IN LISTS arg_FOR)
    target_precompile_headers(${target} REUSE_FROM ${first})
  endforeach()
  foreach(target IN LISTS first arg_FOR)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>)
  endforeach()
endfunction()

reprise_precompile(reprise-format HEADERS ${standard_headers}
  FOR reprise-state reprise-snapshot reprise-stacks reprise-analysis reprise-layer reprise-replayer reprise-experiments reprise-viewer
      reprise-subcommands)
reprise_precompile(reprise-executor-objects HEADERS ${standard_headers})
reprise_precompile(reprise-demo HEADERS ${standard_headers})

if(NOT REPRISE_TESTS)
  return()
endif()

# A user of the copy must define all that its maker did, and each test has definitions of its own.
find_package(GTest REQUIRED)
file(CONFIGURE OUTPUT generated/empty.cpp CONTENT "")
add_executable(reprise-test-headers ${PROJECT_BINARY_DIR}/generated/empty.cpp)
target_link_libraries(reprise-test-headers PRIVATE GTest::gtest_main)
target_compile_options(reprise-test-headers PRIVATE -O0)
reprise_precompile(reprise-test-headers HEADERS ${standard_headers} <gtest/gtest.h> <nlohmann/json.hpp>
  FOR reprise-bugs-tests reprise-contents-tests reprise-history-tests reprise-sync-tests reprise-system-tests
      reprise-unit-tests reprise-viewer-tests)
