# Black-box tests of the executor, or of the Vulkan 1.3 driver whose manifest REPRISE_TEST_DRIVER names.
pkg_check_modules(spirv_assembler REQUIRED SPIRV-Tools)
pkg_check_modules(xlib REQUIRED IMPORTED_TARGET x11)

set(shader_folder ${CMAKE_CURRENT_BINARY_DIR}/compiled-shaders)
file(MAKE_DIRECTORY ${shader_folder})

add_library(reprise-executor-test-settings INTERFACE)
target_include_directories(reprise-executor-test-settings SYSTEM INTERFACE ${spirv_assembler_INCLUDE_DIRS})
target_link_directories(reprise-executor-test-settings INTERFACE ${spirv_assembler_LIBRARY_DIRS})
target_link_libraries(reprise-executor-test-settings INTERFACE
  reprise-test-support SPIRV-Tools Vulkan::Vulkan PkgConfig::xcb PkgConfig::xlib Threads::Threads GTest::gtest)
target_compile_definitions(reprise-executor-test-settings INTERFACE
  SPV_ENABLE_UTILITY_CODE
  REPRISE_EXECUTOR_MANIFEST="${PROJECT_BINARY_DIR}/share/reprise/driver/reprise_executor.json"
  REPRISE_GLSLANG="${GLSLANG_VALIDATOR}"
  REPRISE_SHADER_FOLDER="${shader_folder}")
# The reference arithmetic rounds after every operation. Optimizing would take more time than it saves.
target_compile_options(reprise-executor-test-settings INTERFACE -O0 -ffp-contract=off)

# Never built. It gives each source the entry in compile_commands.json that clang-tidy and editors look for.
add_library(reprise-executor-tests-by-file OBJECT EXCLUDE_FROM_ALL)
target_link_libraries(reprise-executor-tests-by-file PRIVATE reprise-executor-test-settings)

# The headers take longer to compile than the tests, so each folder is one translation unit.
function(reprise_add_folders target)
  foreach(folder IN LISTS ARGN)
    file(GLOB members CONFIGURE_DEPENDS ${folder}/*.cpp)
    set_source_files_properties(${members} PROPERTIES UNITY_GROUP ${folder})
    target_sources(${target} PRIVATE ${members})
    target_sources(reprise-executor-tests-by-file PRIVATE ${members})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

add_library(reprise-executor-harness STATIC)
reprise_add_folders(reprise-executor-harness harness reference)
target_link_libraries(reprise-executor-harness PUBLIC reprise-executor-test-settings)

set(posing ${CMAKE_CURRENT_BINARY_DIR}/posing)
reprise_add_executor(reprise-posing-executor ${posing}/lib ${posing}/reprise_executor.json
  $<TARGET_OBJECTS:reprise-executor-objects> poses.cpp)

add_executable(reprise-executor-program programs/main.cpp)
target_link_libraries(reprise-executor-program PRIVATE reprise-executor-harness)

add_library(reprise-executor-test-cases OBJECT main.cpp)
reprise_add_folders(reprise-executor-test-cases api bad_input drawing images queues shaders)
target_link_libraries(reprise-executor-test-cases PUBLIC reprise-executor-harness)

add_executable(reprise-executor-tests)
target_link_libraries(reprise-executor-tests PRIVATE reprise-executor-test-cases)
add_dependencies(reprise-executor-tests reprise-executor)
gtest_discover_tests(reprise-executor-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  PROPERTIES LABELS executor TIMEOUT 600)

# Runs the tests that FILTER selects on a build of the driver with a sanitizer. They only link its run-time library.
function(reprise_add_sanitized_test name sanitizer filter)
  set(tests reprise-executor-tests-${sanitizer})
  add_executable(${tests})
  target_link_libraries(${tests} PRIVATE reprise-executor-test-cases)
  target_link_options(${tests} PRIVATE -fsanitize=${sanitizer})
  add_dependencies(${tests} reprise-executor-${sanitizer})

  add_test(NAME Sanitizers.${name}
           COMMAND ${PROJECT_SOURCE_DIR}/scripts/with-sanitizer $<TARGET_FILE:${tests}> --gtest_filter=${filter})
  set_tests_properties(Sanitizers.${name} PROPERTIES LABELS sanitizer COST 100 TIMEOUT 900
    ENVIRONMENT REPRISE_TEST_DRIVER=$<TARGET_FILE_DIR:reprise-executor-${sanitizer}>/../manifest.json)
endfunction()

reprise_add_sanitized_test(FindNoRaceInTheQueues thread
  "Queues*:Triangles.*:Occlusion.*:Swapchains.PresentTo*:BadInputThatNeverEnds.InADraw*")
# Left out: the tests that spend their time in compiling many shaders.
reprise_add_sanitized_test(FindNoBadAccessOrLeak address
  "-RandomShaders.*:Formats.*:Precision.*:SameBits.*:Subgroups.*:Blending.Applies*")
