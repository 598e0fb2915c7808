find_file(REPRISE_LAVAPIPE_MANIFEST NAMES lvp_icd.x86_64.json lvp_icd.json PATH_SUFFIXES share/vulkan/icd.d REQUIRED)

add_library(reprise-three-families MODULE three_families.cpp)
target_link_libraries(reprise-three-families PRIVATE Vulkan::Headers)
set(families_folder ${CMAKE_CURRENT_BINARY_DIR}/layer)
file(GENERATE OUTPUT ${families_folder}/three_families.json INPUT ${CMAKE_CURRENT_SOURCE_DIR}/three_families.json.in)

set(environment
  DEMO=$<TARGET_FILE:reprise-demo>
  FAMILIES_LAYER_FOLDER=${families_folder}
  QUIRKS_LAYER_FOLDER=${PROJECT_BINARY_DIR}/tests/programs/quirks
  VK_ICD_FILENAMES=${REPRISE_LAVAPIPE_MANIFEST})

# Each is a function of the script `run`.
foreach(check IN ITEMS
    is_valid_offscreen
    is_valid_in_a_window
    is_valid_with_stale_swapchains
    is_valid_with_three_queue_families
    is_valid_with_non_coherent_memory
    weakened_barriers_are_hazards
    draws_the_same_pictures_every_way
    refuses_bad_arguments)
  add_test(NAME Demo.${check}
           COMMAND ${PROJECT_SOURCE_DIR}/scripts/with-display ${CMAKE_CURRENT_SOURCE_DIR}/run ${check})
  set_tests_properties(Demo.${check} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 180)
endforeach()
