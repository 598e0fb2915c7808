pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

# Without REPRISE_FUZZ this is never built. It then only gives clang-tidy and editors the sources' compile commands.
add_library(reprise-fuzz-parts OBJECT EXCLUDE_FROM_ALL chunks.cpp entry_points.cpp fields.cpp records.cpp targets.cpp)
target_link_libraries(reprise-fuzz-parts PUBLIC reprise-subcommands PkgConfig::zstd)
if(NOT REPRISE_FUZZ)
  return()
endif()

# Beside the command, so that it finds the executor in the same way.
add_executable(reprise-fuzz)
target_link_libraries(reprise-fuzz PRIVATE reprise-fuzz-parts)
target_link_options(reprise-fuzz PRIVATE -fsanitize=fuzzer)
set_target_properties(reprise-fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(reprise-fuzz reprise-executor)
