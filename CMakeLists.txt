cmake_minimum_required(VERSION 3.22)
project(Reprise VERSION 0.1.0 DESCRIPTION "Vulkan capture and replay" LANGUAGES CXX)

option(REPRISE_TESTS "Build the tests and the benchmarks" ON)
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
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Vulkan structures are written with designated initializers, which leave the other members zero on purpose.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${REPRISE_WERROR}>:-Werror>)
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Vulkan REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(xcb REQUIRED IMPORTED_TARGET xcb)

find_program(GLSLANG_VALIDATOR glslangValidator REQUIRED)

# Compiles GLSL files into TARGET. `shaders/lit.frag` becomes the header "lit.frag.h", which defines the words
# `lit_frag`. TARGET_ENV is the oldest Vulkan version that must load them.
function(reprise_add_shaders target)
  cmake_parse_arguments(arg "" "TARGET_ENV" "SOURCES;INCLUDES" ${ARGN})
  set(directory ${PROJECT_BINARY_DIR}/generated/shaders-${target})
  file(MAKE_DIRECTORY ${directory})
  foreach(source IN LISTS arg_SOURCES)
    get_filename_component(name ${source} NAME)
    string(MAKE_C_IDENTIFIER ${name} variable)
    add_custom_command(
      OUTPUT ${directory}/${name}.h
      COMMAND ${GLSLANG_VALIDATOR} --quiet --target-env ${arg_TARGET_ENV} --vn ${variable}
              -o ${directory}/${name}.h ${CMAKE_CURRENT_SOURCE_DIR}/${source}
      DEPENDS ${source} ${arg_INCLUDES}
      VERBATIM)
    target_sources(${target} PRIVATE ${directory}/${name}.h)
  endforeach()
  target_include_directories(${target} SYSTEM PRIVATE ${directory})
endfunction()

add_subdirectory(format)
add_subdirectory(state)
add_subdirectory(analysis/stacks)
add_subdirectory(analysis)
add_subdirectory(capture_layer)
add_subdirectory(executor)
add_subdirectory(replayer)
add_subdirectory(viewer)
add_subdirectory(cli)

if(REPRISE_TESTS)
  enable_testing()
endif()
add_subdirectory(tests)
