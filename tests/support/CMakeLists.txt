find_package(nlohmann_json REQUIRED)
find_file(REPRISE_LAVAPIPE_MANIFEST NAMES lvp_icd.x86_64.json lvp_icd.json PATH_SUFFIXES share/vulkan/icd.d REQUIRED)
get_filename_component(system_layer_folder ${REPRISE_LAVAPIPE_MANIFEST}/../../explicit_layer.d ABSOLUTE)

add_library(reprise-test-support STATIC capture.cpp displays.cpp files.cpp process.cpp programs.cpp)
target_link_libraries(reprise-test-support PUBLIC nlohmann_json::nlohmann_json)
target_compile_definitions(reprise-test-support PUBLIC REPRISE_TEST_CACHE="${PROJECT_BINARY_DIR}/tests/cache")
target_compile_definitions(reprise-test-support PRIVATE
  $<TARGET_PROPERTY:reprise-quirks,INTERFACE_COMPILE_DEFINITIONS>
  REPRISE_COMMAND="${PROJECT_BINARY_DIR}/bin/reprise"
  REPRISE_EXECUTOR_LIBRARY="$<TARGET_FILE:reprise-executor>"
  REPRISE_LAVAPIPE_MANIFEST="${REPRISE_LAVAPIPE_MANIFEST}"
  REPRISE_SCENARIO_PROGRAM="$<TARGET_FILE:reprise-scenario>"
  REPRISE_STAND_IN_MANIFEST="${PROJECT_BINARY_DIR}/tests/programs/stand_in.json"
  REPRISE_SYSTEM_LAYER_FOLDER="${system_layer_folder}"
  REPRISE_WORKLOAD_LAUNCHER="${PROJECT_SOURCE_DIR}/tests/workloads/run")

add_dependencies(reprise-test-support reprise-scenario reprise-stand-in)
if(TARGET reprise)
  add_dependencies(reprise-test-support reprise)
endif()
