# The parts that need no loader, which the unit tests link too.
add_library(reprise-layer-parts STATIC
  handle_map.cpp
  memory/blocks.cpp
  memory/page_pool.cpp
  memory/page_tracker.cpp
  memory/pending_writes.cpp
  memory/prefaulter.cpp
  memory/shadow.cpp
  memory/write_builder.cpp
  memory/write_protection.cpp
  stacks/frame_rule.cpp)
target_link_libraries(reprise-layer-parts PUBLIC reprise-snapshot)

add_library(reprise-layer MODULE
  call.cpp
  entry_points.cpp
  hooks/command_buffers.cpp
  hooks/create_infos.cpp
  hooks/device.cpp
  hooks/instance.cpp
  hooks/memory.cpp
  hooks/queues.cpp
  hooks/resources.cpp
  hooks/shaders.cpp
  hooks/swapchain.cpp
  hooks/templates.cpp
  link.cpp
  memory/direct_watch.cpp
  memory/host_import.cpp
  memory/poll_timer.cpp
  memory/staged_watch.cpp
  memory/staging_copier.cpp
  memory/transfer_queue.cpp
  memory/watch.cpp
  memory/watches.cpp
  partial/capture_trigger.cpp
  partial/queue_gate.cpp
  recorder.cpp
  settings.cpp
  stacks/call_origins.cpp
  stacks/loaded_module.cpp
  stacks/other_layers.cpp
  stacks/stack_table.cpp
  stacks/stack_walker.cpp
  thread_log.cpp
  unknown_commands.cpp)
find_package(nlohmann_json REQUIRED)
target_link_libraries(reprise-layer PRIVATE reprise-layer-parts nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_compile_definitions(reprise-layer PRIVATE REPRISE_VERSION="${PROJECT_VERSION}")
# nodelete: one capture spans all of a program's instances, and the loader unloads a layer with each.
target_link_options(reprise-layer PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-z,nodelete LINKER:--no-undefined)
set_target_properties(reprise-layer PROPERTIES
  OUTPUT_NAME VkLayer_reprise_capture
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/reprise)

configure_file(manifest.json.in ${PROJECT_BINARY_DIR}/share/reprise/layer/VkLayer_reprise_capture.json @ONLY)
