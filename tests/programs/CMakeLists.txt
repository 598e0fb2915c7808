pkg_check_modules(window_systems REQUIRED IMPORTED_TARGET x11 xcb wayland-client)

# The layer that makes lavapipe behave as other drivers do.
add_library(reprise-quirks SHARED
  quirks/capabilities.cpp
  quirks/chain.cpp
  quirks/memory_types.cpp
  quirks/objects.cpp
  quirks/presentation.cpp
  quirks/quirks.cpp)
target_link_libraries(reprise-quirks PRIVATE Vulkan::Headers Threads::Threads)
set(quirks_folder ${CMAKE_CURRENT_BINARY_DIR}/quirks)
file(GENERATE OUTPUT ${quirks_folder}/quirks.json INPUT ${CMAKE_CURRENT_SOURCE_DIR}/quirks/manifest.json.in)
target_compile_definitions(reprise-quirks INTERFACE REPRISE_QUIRKS_FOLDER="${quirks_folder}")

# A layer that draws for itself, with a race.
add_library(reprise-overlay MODULE overlay/overlay.cpp quirks/chain.cpp)
target_link_libraries(reprise-overlay PRIVATE Vulkan::Headers Threads::Threads)
file(GENERATE OUTPUT overlay/overlay.json INPUT ${CMAKE_CURRENT_SOURCE_DIR}/overlay/manifest.json.in)

# The driver that gives lavapipe the memory of a discrete GPU.
add_library(reprise-stand-in MODULE stand_in/driver.cpp stand_in/memory.cpp stand_in/resources.cpp)
target_link_libraries(reprise-stand-in PRIVATE Vulkan::Headers ${CMAKE_DL_LIBS})
target_link_options(reprise-stand-in PRIVATE LINKER:-z,nodelete)
file(GENERATE OUTPUT stand_in.json INPUT ${CMAKE_CURRENT_SOURCE_DIR}/stand_in/manifest.json.in)

# What test programs are written with.
add_library(reprise-kit STATIC
  kit/check.cpp
  kit/commands.cpp
  kit/compute.cpp
  kit/garbage.cpp
  kit/gpu.cpp
  kit/graphics.cpp
  kit/resources.cpp
  kit/screen.cpp
  kit/window.cpp)
target_link_libraries(reprise-kit
  PUBLIC reprise-quirks Vulkan::Vulkan Threads::Threads
  PRIVATE PkgConfig::window_systems)
reprise_add_shaders(reprise-kit TARGET_ENV vulkan1.1
  SOURCES kit/shaders/paint.frag kit/shaders/paint.vert kit/shaders/scale.comp)

add_executable(reprise-scenario
  scenarios/carried_images.cpp
  scenarios/carried_state.cpp
  scenarios/descriptors.cpp
  scenarios/device_writes.cpp
  scenarios/devices.cpp
  scenarios/gpu_memory.cpp
  scenarios/handles.cpp
  scenarios/host_writes.cpp
  scenarios/lost_device.cpp
  scenarios/main.cpp
  scenarios/memory_kinds.cpp
  scenarios/pipelines.cpp
  scenarios/polling.cpp
  scenarios/presentation.cpp
  scenarios/processes.cpp
  scenarios/queries.cpp
  scenarios/readbacks.cpp
  scenarios/recording.cpp
  scenarios/waits.cpp)
reprise_add_shaders(reprise-scenario TARGET_ENV vulkan1.2 SOURCES
  scenarios/shaders/even_bytes.comp
  scenarios/shaders/gather.comp
  scenarios/shaders/inline_block.comp
  scenarios/shaders/texel_store.comp
  scenarios/shaders/through_address.comp)
target_link_libraries(reprise-scenario PRIVATE reprise-kit)
set_target_properties(reprise-scenario PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_library(reprise-full-disk MODULE full_disk.cpp)
