add_executable(reprise-load
  load/commands.cpp load/copies.cpp load/crowds.cpp load/frame_loop.cpp load/main.cpp load/mapping.cpp
  load/uniforms.cpp)
reprise_add_shaders(reprise-load TARGET_ENV vulkan1.2 SOURCES ../programs/scenarios/shaders/through_address.comp)
target_link_libraries(reprise-load PRIVATE reprise-kit)
set_target_properties(reprise-load PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_executable(reprise-kernel kernels.cpp)
target_link_libraries(reprise-kernel PRIVATE reprise-executor-harness)
set_target_properties(reprise-kernel PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_executable(reprise-view-frames view_frames.cpp)
target_link_libraries(reprise-view-frames PRIVATE reprise-viewer)
set_target_properties(reprise-view-frames PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Keeps the driver and the loads working. Its figures mean nothing at this scale, and no target is judged.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_file(REPRISE_LAVAPIPE_MANIFEST NAMES lvp_icd.x86_64.json lvp_icd.json PATH_SUFFIXES share/vulkan/icd.d REQUIRED)
add_test(NAME Bench.measures_every_row
         COMMAND ${PROJECT_SOURCE_DIR}/scripts/with-display ${Python3_EXECUTABLE} -B -m bench
                 --build ${PROJECT_BINARY_DIR} --runs 1 --scale 0.01 --workloads cube
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
set_tests_properties(Bench.measures_every_row PROPERTIES
  ENVIRONMENT VK_ICD_FILENAMES=${REPRISE_LAVAPIPE_MANIFEST}
  TIMEOUT 300)
