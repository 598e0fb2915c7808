find_package(SPIRV-Tools REQUIRED)
find_package(SPIRV-Tools-opt REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(windows REQUIRED IMPORTED_TARGET x11-xcb xcb-shm wayland-client)

# Only LLVM's C interface is used, since its headers are light.
find_path(REPRISE_LLVM_INCLUDE_DIR llvm-c/Core.h REQUIRED HINTS /usr/lib/llvm-19/include)
find_library(REPRISE_LLVM_LIBRARY NAMES LLVM-19 LLVM REQUIRED HINTS /usr/lib/llvm-19/lib)
# It is loaded when it is needed, by the path that its run-time package has.
file(REAL_PATH ${REPRISE_LLVM_LIBRARY} llvm_file)
set_source_files_properties(jit/llvm.cpp PROPERTIES
  COMPILE_DEFINITIONS REPRISE_LLVM_LIBRARY="${llvm_file}" SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

set(sources
  api/answers.cpp
  api/device.cpp
  api/extensions.cpp
  api/features.cpp
  api/formats.cpp
  api/handle.cpp
  api/instance.cpp
  api/loader.cpp
  api/properties.cpp
  commands/barriers.cpp
  commands/bindings.cpp
  commands/blits.cpp
  commands/capturing.cpp
  commands/clears.cpp
  commands/command_buffer.cpp
  commands/copies.cpp
  commands/dispatches.cpp
  commands/draws.cpp
  commands/dynamic_state.cpp
  commands/image_region.cpp
  commands/poison.cpp
  commands/queries.cpp
  commands/rendering.cpp
  commands/watch.cpp
  failure.cpp
  jit/builder.cpp
  jit/compiler.cpp
  jit/control.cpp
  jit/coroutine.cpp
  jit/digest.cpp
  jit/disk_cache.cpp
  jit/lanes.cpp
  jit/linker.cpp
  jit/llvm.cpp
  jit/math.cpp
  jit/memory.cpp
  jit/rounding.cpp
  jit/routines.cpp
  jit/value.cpp
  objects/address_book.cpp
  objects/buffer.cpp
  objects/descriptor_pool.cpp
  objects/descriptor_set.cpp
  objects/fixed_functions.cpp
  objects/image.cpp
  objects/image_view.cpp
  objects/layouts.cpp
  objects/memory.cpp
  objects/pages.cpp
  objects/pipeline.cpp
  objects/pipeline_cache.cpp
  objects/private_data.cpp
  objects/query_pool.cpp
  objects/render_pass.cpp
  objects/sampler.cpp
  objects/shared_file.cpp
  objects/state_parts.cpp
  queues/division.cpp
  queues/execution.cpp
  queues/job.cpp
  queues/queue.cpp
  queues/scheduling.cpp
  queues/sparse.cpp
  queues/submit.cpp
  queues/sync.cpp
  queues/task_graph.cpp
  queues/watchdog.cpp
  queues/workers.cpp
  raster/assembly.cpp
  raster/batch.cpp
  raster/blend.cpp
  raster/clipper.cpp
  raster/coverage_routine.cpp
  raster/feedback.cpp
  raster/fragment_inputs.cpp
  raster/fragment_routine.cpp
  raster/fragment_tests.cpp
  raster/geometry_stage.cpp
  raster/interpolation.cpp
  raster/lines.cpp
  raster/pixels.cpp
  raster/primitive_sink.cpp
  raster/program.cpp
  raster/renderer.cpp
  raster/routine_order.cpp
  raster/setup.cpp
  raster/stage_routines.cpp
  raster/tessellation_stage.cpp
  raster/tessellator.cpp
  raster/tile.cpp
  raster/transform_feedback.cpp
  raster/variants.cpp
  raster/vertex_routine.cpp
  raster/vertex_writer.cpp
  settings.cpp
  shader/access_log.cpp
  shader/compute_routine.cpp
  shader/constant_arithmetic.cpp
  shader/fixed_footprint.cpp
  shader/flow.cpp
  shader/interface.cpp
  shader/module.cpp
  shader/prepare.cpp
  shader/runtime.cpp
  shader/shader.cpp
  shader/specialize.cpp
  shader/subgroups.cpp
  shader/translate/arithmetic.cpp
  shader/translate/composite.cpp
  shader/translate/control_flow.cpp
  shader/translate/conversion.cpp
  shader/translate/descriptors.cpp
  shader/translate/extended.cpp
  shader/translate/image.cpp
  shader/translate/linear_algebra.cpp
  shader/translate/memory.cpp
  shader/translate/places.cpp
  shader/translate/runs.cpp
  shader/translate/subgroup.cpp
  shader/translate/translation.cpp
  shader/translate/watching.cpp
  shader/uniformity.cpp
  texture/bc_partitioned.cpp
  texture/block_compression.cpp
  texture/cube.cpp
  texture/filter.cpp
  texture/sampled_texels.cpp
  texture/lazy_decoder.cpp
  texture/sampling.cpp
  texture/surface.cpp
  texture/texel_codec.cpp
  texture/texel_layout.cpp
  texture/texel_routine.cpp
  transfer/bands.cpp
  transfer/convert.cpp
  wsi/swapchain.cpp
  wsi/wayland_window.cpp
  wsi/window_surface.cpp
  wsi/x_window.cpp)

add_library(reprise-executor-settings INTERFACE)
target_include_directories(reprise-executor-settings SYSTEM INTERFACE ${REPRISE_LLVM_INCLUDE_DIR})
target_link_libraries(reprise-executor-settings INTERFACE
  reprise-format SPIRV-Tools-opt ${CMAKE_DL_LIBS} PkgConfig::xxhash PkgConfig::xcb PkgConfig::windows)
math(EXPR version "${PROJECT_VERSION_MAJOR} << 22 | ${PROJECT_VERSION_MINOR} << 12 | ${PROJECT_VERSION_PATCH}")
target_compile_definitions(reprise-executor-settings INTERFACE
  VK_NO_PROTOTYPES REPRISE_VERSION="${PROJECT_VERSION}" REPRISE_DRIVER_VERSION=${version})
# A fused multiply-add would round differently from one compiler to the next.
target_compile_options(reprise-executor-settings INTERFACE -ffp-contract=off -fno-math-errno)

# All of the driver but its DeviceProfile.
add_library(reprise-executor-objects OBJECT ${sources})
target_link_libraries(reprise-executor-objects PRIVATE reprise-executor-settings)

# Builds a driver in LIBRARY_FOLDER from the sources that follow, and writes a manifest for it at MANIFEST.
function(reprise_add_executor target library_folder manifest)
  add_library(${target} MODULE ${ARGN})
  target_link_libraries(${target} PRIVATE reprise-executor-settings)
  # The build id is part of the key of all cached code. nodelete: the code in memory is kept for later instances.
  target_link_options(${target} PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map LINKER:--build-id LINKER:-z,nodelete)

  get_filename_component(folder ${manifest} DIRECTORY)
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${library_folder})
  file(RELATIVE_PATH library_path ${folder} ${library_folder}/lib${target}.so)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/manifest.json.in ${manifest} @ONLY)
endfunction()

reprise_add_executor(reprise-executor
  ${PROJECT_BINARY_DIR}/lib/reprise ${PROJECT_BINARY_DIR}/share/reprise/driver/reprise_executor.json
  $<TARGET_OBJECTS:reprise-executor-objects> api/own_profile.cpp)
target_link_options(reprise-executor PRIVATE $<$<NOT:$<BOOL:${REPRISE_FUZZ}>>:LINKER:--no-undefined>)

if(NOT REPRISE_TESTS)
  return()
endif()

# The builds with sanitizers must be quick to compile: each folder is one translation unit, and is not optimized.
foreach(source IN LISTS sources)
  string(REGEX MATCH "^[a-z]+/" folder ${source})
  string(MAKE_C_IDENTIFIER "in_${folder}" group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

foreach(sanitizer address thread)
  set(target reprise-executor-${sanitizer})
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${sanitizer}-sanitizer)
  reprise_add_executor(${target} ${folder}/lib ${folder}/manifest.json ${sources} api/own_profile.cpp)
  set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_compile_options(${target} PRIVATE -O0 -fsanitize=${sanitizer})
  target_link_options(${target} PRIVATE -fsanitize=${sanitizer})
endforeach()
