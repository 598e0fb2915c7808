find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(reprise-subcommands STATIC
  check.cpp child.cpp console.cpp crash_report.cpp diff.cpp dump.cpp info.cpp process_tree.cpp proof_report.cpp
  prove.cpp record.cpp replay.cpp run.cpp trigger.cpp trim.cpp unrecorded_reason.cpp view.cpp)
target_link_libraries(reprise-subcommands PUBLIC reprise-experiments PRIVATE nlohmann_json::nlohmann_json)

add_executable(reprise main.cpp)
target_link_libraries(reprise PRIVATE reprise-subcommands CLI11::CLI11)
target_compile_definitions(reprise PRIVATE REPRISE_VERSION="${PROJECT_VERSION}")
set_target_properties(reprise PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(reprise reprise-layer reprise-executor reprise-view)
