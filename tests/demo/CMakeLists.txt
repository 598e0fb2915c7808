pkg_check_modules(demo_libraries REQUIRED IMPORTED_TARGET libpng libxxhash xcb)

add_executable(reprise-demo
  bugs.cpp
  main.cpp
  options.cpp
  recording_thread.cpp
  renderer.cpp
  gpu/barrier.cpp
  gpu/bindings.cpp
  gpu/buffer.cpp
  gpu/commands.cpp
  gpu/device.cpp
  gpu/image.cpp
  gpu/instance.cpp
  gpu/pipeline.cpp
  gpu/queue.cpp
  gpu/render_target.cpp
  gpu/ring.cpp
  gpu/swapchain.cpp
  gpu/window.cpp
  passes/bloom_pass.cpp
  passes/geometry.cpp
  passes/lit_pass.cpp
  passes/particle_pass.cpp
  passes/present_pass.cpp
  passes/readback_pass.cpp
  passes/shadow_pass.cpp
  passes/stream_pass.cpp
  passes/tone_map_pass.cpp
  passes/transients.cpp
  scene/inlay.cpp
  scene/meshes.cpp
  scene/scene.cpp)
target_link_libraries(reprise-demo PRIVATE PkgConfig::demo_libraries Threads::Threads Vulkan::Vulkan)
# For `record --stacks`. The -g1 of every target gives lines, but does not say which functions are wrappers.
target_compile_options(reprise-demo PRIVATE -g2 -fno-optimize-sibling-calls)
set_target_properties(reprise-demo PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

reprise_add_shaders(reprise-demo
  TARGET_ENV vulkan1.2
  SOURCES
    shaders/bloom_down.frag
    shaders/bloom_up.frag
    shaders/ember.frag
    shaders/ember.vert
    shaders/floor.frag
    shaders/fullscreen.vert
    shaders/lit.vert
    shaders/particles.comp
    shaders/sand.frag
    shaders/shadow.vert
    shaders/sky.frag
    shaders/solid.frag
    shaders/tone_map.frag
  INCLUDES
    shaders/atmosphere.glsl
    shaders/bloom.glsl
    shaders/lighting.glsl
    shaders/object.glsl
    shaders/sprite.glsl
    shaders/view.glsl)

if(REPRISE_TESTS)
  add_subdirectory(checks)
endif()
