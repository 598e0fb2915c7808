# Black-box tests of the executor, or of the Vulkan 1.3 driver whose manifest REPRISE_TEST_DRIVER names.
pkg_check_modules(spirv_assembler REQUIRED SPIRV-Tools)
pkg_check_modules(xlib REQUIRED IMPORTED_TARGET x11)

# The headers take longer to compile than the tests, so each folder is one translation unit.
set(sources)
foreach(folder api bad_input drawing harness images queues reference shaders)
  file(GLOB members CONFIGURE_DEPENDS ${folder}/*.cpp)
  set_source_files_properties(${members} PROPERTIES UNITY_GROUP ${folder})
  list(APPEND sources ${members})
endforeach()

add_library(reprise-executor-test-objects OBJECT ${sources})
set_target_properties(reprise-executor-test-objects PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# Never built. It gives each source the entry in compile_commands.json that clang-tidy and editors look for.
add_library(reprise-executor-tests-by-file OBJECT EXCLUDE_FROM_ALL ${sources})

set(shader_folder ${CMAKE_CURRENT_BINARY_DIR}/compiled-shaders)
file(MAKE_DIRECTORY ${shader_folder})

foreach(target reprise-executor-test-objects reprise-executor-tests-by-file)
  target_include_directories(${target} SYSTEM PRIVATE ${spirv_assembler_INCLUDE_DIRS})
  target_link_directories(${target} PUBLIC ${spirv_assembler_LIBRARY_DIRS})
  target_link_libraries(${target} PUBLIC
    reprise-test-support SPIRV-Tools Vulkan::Vulkan PkgConfig::xcb PkgConfig::xlib Threads::Threads GTest::gtest)
  target_compile_definitions(${target} PRIVATE
    SPV_ENABLE_UTILITY_CODE
    REPRISE_EXECUTOR_MANIFEST="${PROJECT_BINARY_DIR}/share/reprise/driver/reprise_executor.json"
    REPRISE_GLSLANG="${GLSLANG_VALIDATOR}"
    REPRISE_SHADER_FOLDER="${shader_folder}")

  # The reference arithmetic rounds after every operation. Optimizing would take more time than it saves.
  target_compile_options(${target} PRIVATE -O0 -ffp-contract=off)
endforeach()

add_executable(reprise-executor-tests)
target_link_libraries(reprise-executor-tests PRIVATE reprise-executor-test-objects)
add_dependencies(reprise-executor-tests reprise-executor)
gtest_discover_tests(reprise-executor-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS executor TIMEOUT 600)
