cmake_minimum_required(VERSION 3.22)
project(Reprise VERSION 0.1.0 DESCRIPTION "Vulkan capture and replay" LANGUAGES CXX)

option(REPRISE_TESTS "Build the tests and the benchmarks" ON)
option(REPRISE_FUZZ "Build reprise-fuzz, with Clang, in place of the tests" OFF)
option(REPRISE_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Assertions stay on: they guard our own mistakes, and cost nothing that the benchmarks can see.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g1")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these, ccache caches nothing that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# Vulkan structures are written with designated initializers, which leave the other members zero on purpose.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${REPRISE_WERROR}>:-Werror>)
# Sizes and coordinates come from captures, and their sums may overflow before anything bounds them.
add_compile_options(-fwrapv)
if(REPRISE_FUZZ)
  include(scripts/cmake/fuzzing.cmake)
endif()
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Vulkan REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(xcb REQUIRED IMPORTED_TARGET xcb)

include(scripts/cmake/shaders.cmake)

add_subdirectory(format)
add_subdirectory(state)
add_subdirectory(snapshot)
add_subdirectory(analysis/stacks)
add_subdirectory(analysis)
add_subdirectory(capture_layer)
add_subdirectory(executor)
add_subdirectory(replayer)
add_subdirectory(viewer)
add_subdirectory(cli)
add_subdirectory(scripts/packaging)

if(REPRISE_TESTS)
  enable_testing()
endif()
add_subdirectory(tests)

include(scripts/cmake/precompiled_headers.cmake)
